"""The chance of a number of recaptures: hypergeometric, or binomial with replacement."""

from bayescr.inference.backend import Backend
from bayescr.records.arrays import Array, Values


def log_likelihood(
    xp: Backend, size: Values, marked: Values, caught: Values, recaptured: Values, replacement: bool
) -> Array:
    """log P(recaptured | N) for a possible N. It is smooth in N between the integers."""
    unmarked = caught - recaptured
    ways = xp.log_rising(unmarked + 1.0, recaptured) - xp.gammaln(recaptured + 1.0)
    if replacement:
        log_unmarked = xp.log(xp.maximum(size - marked, 1e-300) / size)
        return ways + recaptured * xp.log(marked / size) + unmarked * log_unmarked
    return (
        ways
        + xp.log_rising(marked - recaptured + 1.0, recaptured)
        + xp.log_rising(size - marked - unmarked + 1.0, unmarked)
        - xp.log_rising(size - caught + 1.0, caught)
    )
