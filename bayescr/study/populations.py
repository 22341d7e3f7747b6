"""The populations that a study draws from."""

import re
from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from bayescr.counts.data import LARGEST_COUNT
from bayescr.counts.families import get_family
from bayescr.counts.likelihood import Tables
from bayescr.counts.sampling import as_tables, chances
from bayescr.errors import InputError, positive_number, probability, whole_number
from bayescr.inference.backend import Array

TWO_SAMPLES = "hypergeometric"


class Population:
    """How often the units of a simulated population are seen.

    Parameters
    ----------
    law
        A family's name; or your own ``generator(rng, size, **parameters)``, which returns one
        count for each of `size` units, zeros included; or ``hypergeometric``, with the
        parameters `marked` and `caught`, for a two-sample study.

    Examples
    --------
    >>> Population("ztnb", mu=1, shape=1.5)
    ztnb(mu=1, shape=1.5)
    """

    def __init__(self, law: str | Callable[..., Any], **parameters: Any) -> None:
        self.law, self.parameters = law, parameters
        if callable(law):
            return
        needed = ("marked", "caught") if law == TWO_SAMPLES else get_family(law).parameters
        if set(parameters) != set(needed):
            given = ", ".join(parameters) or "none"
            raise InputError(
                f"The population {law} takes {', '.join(needed)}; it was given {given}."
            )
        self.parameters = {name: parameters[name] for name in needed}
        for name, value in parameters.items():
            if law == TWO_SAMPLES:
                whole_number(value, name, least=1)
            elif name == "omega" or name.startswith("weight"):
                probability(value, name)
            else:
                positive_number(value, name, allow_zero=name == "nu")
        weights = [value for name, value in parameters.items() if name.startswith("weight")]
        if weights and abs(sum(weights) - 1) > 1e-9:
            raise InputError(f"The weights of {law} must add up to 1.")
        if law != TWO_SAMPLES:
            self._chances  # noqa: B018  (refuses parameters that give counts past the limit)

    def __repr__(self) -> str:
        name = (
            getattr(self.law, "__name__", type(self.law).__name__)
            if callable(self.law)
            else self.law
        )
        shown = (
            f"{key}={x:.6g}" if isinstance(x, float) else f"{key}={x}"
            for key, x in self.parameters.items()
        )
        return f"{name}({', '.join(shown)})"

    @cached_property
    def _chances(self) -> Array:
        theta = {name: np.float64(value) for name, value in self.parameters.items()}
        return chances(get_family(self.law), theta)

    def _tables(self, rng: np.random.Generator, size: int, count: int) -> Tables:
        """A family's tables are drawn directly, at a cost that does not grow with N."""
        if not callable(self.law):
            return as_tables(rng.multinomial(size, self._chances, count))
        rows = []
        for _ in range(count):
            counts = np.asarray(self.law(rng, size, **self.parameters))
            is_numeric = counts.shape == (size,) and counts.dtype.kind in "iuf"
            if not is_numeric or not np.all(
                (counts >= 0) & (counts <= LARGEST_COUNT) & (counts % 1 == 0)
            ):
                raise InputError(
                    f"{self} must return {size} whole counts from 0 to {LARGEST_COUNT:,}."
                )
            rows.append(np.unique(counts[counts > 0], return_counts=True))
        times = np.unique(np.concatenate([seen for seen, _ in rows]))
        units = np.zeros((count, len(times)))
        for row, (seen, tally) in zip(units, rows, strict=True):
            row[np.searchsorted(times, seen)] = tally
        return Tables(times.astype(float), units)


def grid(law: Any, **values: Any) -> list[Population]:
    """One population for each combination of the parameters that are given as lists."""
    lists = [each if isinstance(each, list | tuple) else [each] for each in values.values()]
    return [Population(law, **dict(zip(values, chosen, strict=True))) for chosen in product(*lists)]


def parse_populations(text: str) -> list[Population]:
    """Read text such as ``ztnb(mu=1|3, shape=2)``, where a bar separates a grid's values."""
    match = re.fullmatch(r"\s*([\w-]+)\s*\((.*)\)\s*", text)
    try:
        pairs = dict(part.split("=") for part in match[2].split(",")) if match else {}
        values = {name.strip(): [*map(float, each.split("|"))] for name, each in pairs.items()}
    except ValueError:
        match = None
    if not match:
        raise InputError(f"Write a population as 'ztnb(mu=1|3, shape=2)', not {text!r}.")
    return grid(match[1], **values)
