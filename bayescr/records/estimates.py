"""One method's answer."""

from dataclasses import dataclass

from bayescr.records.plain import Row, plain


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


def stratum_row(label: str, seen: float, estimate: Estimate) -> Row:
    kept = ("method", "kind", "estimate", "lower", "upper", "se", "status")
    return {"stratum": label, "observed": int(seen)} | {x: getattr(estimate, x) for x in kept}
