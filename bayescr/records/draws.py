"""Posterior draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bayescr.records.arrays import Array

Variables = dict[str, tuple[tuple[str, ...], Array]]  # name: (dimensions, values)


@dataclass(frozen=True)
class Draws:
    """Posterior draws and their companions, in ArviZ's groups but free of its imports."""

    groups: dict[str, Variables]
    coords: dict[str, Sequence[str | int]] = field(default_factory=dict)

    @classmethod
    def of(cls, posterior: Mapping[str, Array], sample_stats: Mapping[str, Array]) -> "Draws":
        """From scalar variables, each of shape chains × draws."""
        groups = {"posterior": posterior, "sample_stats": sample_stats}
        return cls(
            {
                group: {name: (("chain", "draw"), values) for name, values in variables.items()}
                for group, variables in groups.items()
                if variables
            }
        )

    def add(self, group: str, name: str, values: Array, /, **coords: Sequence[str | int]) -> None:
        """Add a variable whose last axes are labelled by `coords`."""
        leading = ("chain", "draw") if values.ndim > len(coords) else ()
        self.groups.setdefault(group, {})[name] = ((*leading, *coords), values)
        self.coords.update(coords)

    def values(self, name: str, group: str = "posterior") -> Array:
        return self.groups[group][name][1]
