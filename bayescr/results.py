"""What every analysis returns."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

from bayescr.errors import InputError
from bayescr.survey import SurveyData

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
Variables = dict[str, tuple[tuple[str, ...], Any]]  # name: (dimensions, values)


def plain(value: Any) -> Any:
    """The value in JSON's own types, with None for NaN and infinity."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def strict_json(value: Any) -> str:
    return json.dumps(plain(value), indent=2, allow_nan=False)


@dataclass(frozen=True)
class Estimate:
    """One method's estimate of N. For a posterior: the median and an equal-tailed interval.

    `status` is ``ok``, ``boundary`` (a parameter is at its limit), ``weak`` (the prior
    decides the answer) or ``undefined`` (there is no estimate). `note` gives the reason.
    """

    method: str
    kind: str
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    se: float | None = None
    status: str = "ok"
    note: str = ""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, plain(value))


@dataclass(frozen=True)
class Draws:
    """Posterior draws and their companions, in ArviZ's groups but free of its imports."""

    groups: dict[str, Variables]
    coords: dict[str, Sequence[Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, posterior: Mapping[str, Any], sample_stats: Mapping[str, Any]) -> "Draws":
        """From scalar variables, each of shape chains × draws."""
        groups = {"posterior": posterior, "sample_stats": sample_stats}
        return cls(
            {
                group: {name: (("chain", "draw"), values) for name, values in variables.items()}
                for group, variables in groups.items()
                if variables
            }
        )

    def add(self, group: str, name: str, values: Any, /, **coords: Sequence[Any]) -> None:
        """Add a variable whose last axes are labelled by `coords`."""
        leading = ("chain", "draw") if values.ndim > len(coords) else ()
        self.groups.setdefault(group, {})[name] = ((*leading, *coords), values)
        self.coords.update(coords)

    def values(self, name: str, group: str = "posterior") -> Any:
        return self.groups[group][name][1]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Estimates of N, with what is needed to judge them. The first is the headline.

    Attributes
    ----------
    estimates
        One `Estimate` for each method.
    warnings, notes
        Reasons for doubt, and the assumptions, in plain words.
    tables
        Further results by name, each a list of rows that ``pandas.DataFrame`` accepts.
    """

    data: SurveyData
    estimates: tuple[Estimate, ...]
    settings: Row = field(default_factory=dict)
    diagnostics: Row = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    priors: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=dict)
    _draws: Draws | None = None

    @property
    def observed(self) -> int | None:
        return self.data.observed

    def get(self, method: str, kind: str | None = None) -> Estimate:
        """A method's estimate; the Bayesian one where both kinds exist and `kind` is left out."""
        for estimate in self.estimates:
            if estimate.method == method and kind in (None, estimate.kind):
                return estimate
        held = ", ".join(f"{each.method} ({each.kind})" for each in self.estimates)
        raise InputError(f"This result has no such estimate for {method!r}. It has: {held}.")

    @cached_property
    def idata(self) -> Any:
        """The draws for ArviZ, or None where there is no posterior."""
        if self._draws is None:
            return None
        from bayescr.inference.compat import as_idata
        from bayescr.io.groups import as_datasets

        return as_idata(as_datasets(self._draws, self.diagnostics))

    def to_dict(self) -> Row:
        """Everything but the draws, as strict JSON values."""
        diagnostics = dict.fromkeys(("r_hat", "ess_bulk", "divergences")) | self.diagnostics
        return plain(
            {
                "design": self.data.design,
                "data": ", ".join(filter(None, (self.data.source, str(self.data)))),
                "observed": self.observed,
                "estimates": [asdict(estimate) for estimate in self.estimates],
                "diagnostics": diagnostics,
                "warnings": self.warnings,
                "notes": self.notes,
                "priors": self.priors,
                "tables": self.tables,
                "settings": self.settings,
            }
        )

    def summary(self) -> "pd.DataFrame":
        """The estimates as a data frame, with the share of N that was missed."""
        import pandas as pd

        from bayescr.report.content import estimate_rows

        return pd.DataFrame(estimate_rows(self))

    def plot(self, kind: str | None = None, ax: Any = None) -> Any:
        """Draw one plot and return its matplotlib axes.

        `kind` is ``posterior`` (the default, where there is one), ``forest``, ``rootogram``,
        ``ratio``, ``sensitivity``, ``strata``, ``crossings``, ``trace`` or ``rank``.
        """
        from bayescr.report.plots import plot

        return plot(self, kind, ax)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write one NetCDF file, which `bayescr.load` and plain ArviZ both open."""
        from bayescr.io.saving import save

        save(self, path, overwrite=overwrite)

    def to_html(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the report: one page that needs no network."""
        from bayescr.report.page import write_page

        write_page(self, path, overwrite=overwrite)

    def to_csv(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the table of estimates, and under it those of any strata."""
        from bayescr.io.output import write_csv
        from bayescr.report.content import export_rows

        write_csv(export_rows(self), path, overwrite=overwrite, inputs=self.data._files)

    def __repr__(self) -> str:
        from bayescr.report.terminal import as_text

        return as_text(self)
