"""The package's exceptions, and the checks on input that raise them."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, cast


class InputError(ValueError):
    """Data or options that cannot be used. The message names the cause and the fix."""


class NoUnits(InputError):
    """A table in which no unit was seen."""


class Question(InputError):
    """A table that can be read in several ways. `readings` maps options to what they give."""

    def __init__(self, problem: str, readings: Mapping[str, str]) -> None:
        super().__init__(problem, dict(readings))
        self.problem, self.readings = problem, readings

    def lines(self, command: str = "") -> list[str]:
        listed = (
            (f"  {gives}", f"    {command} {options}" if command else f"    {options}")
            for options, gives in self.readings.items()
        )
        return [self.problem, *(line for pair in listed for line in pair)]

    def __str__(self) -> str:
        hint = "In Python, give these options to bayescr.read, as layout= and column=[...]."
        return "\n".join([*self.lines(), hint])


class FitError(RuntimeError):
    """An engine gave up. Users see it as an undefined estimate, with this reason."""


def finite_number(value: Any, what: str) -> float:
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        raise InputError(f"{what} is missing; fill it in.")
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} is {value!r}, which is not a number.")
    if not -1e300 < cast(float, value) < 1e300:
        raise InputError(f"{what} must be finite.")
    return float(value)


def positive_number(value: Any, what: str, *, allow_zero: bool = False) -> float:
    number = finite_number(value, what)
    if number < 0:
        raise InputError(f"{what} is negative ({number:g}); it must be a positive number.")
    if number == 0 and not allow_zero:
        raise InputError(f"{what} is 0; it must be a positive number.")
    return number


def whole_number(value: Any, what: str, *, least: int = 0, most: float = math.inf) -> int:
    number = finite_number(value, what)
    if number < 0 <= least:
        raise InputError(f"{what} is negative ({number:g}); it must be {least} or more.")
    if not number.is_integer():
        raise InputError(f"{what} is fractional ({number!r}); it must be a whole number.")
    if number < least:
        raise InputError(f"{what} is {number:g}; it must be {least} or more.")
    if number > most:
        raise InputError(f"{what} is {number:,.0f}, above the limit of {most:,.0f}.")
    return int(value) if isinstance(value, Integral) else int(number)


def probability(value: Any, what: str) -> float:
    number = finite_number(value, what)
    if not 0 < number < 1:
        raise InputError(f"{what} is {number:g}; it must lie between 0 and 1.")
    return number


def one_of(value: Any, choices: Iterable[str], what: str) -> str:
    known = list(choices)
    if not isinstance(value, str) or value not in known:
        raise InputError(f"Unknown {what} {value!r}. Choose from: {', '.join(known)}.")
    return value
