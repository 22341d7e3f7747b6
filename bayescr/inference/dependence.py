"""How N moves with a dependence between lists that the data cannot show."""

import numpy as np

from bayescr.records.arrays import Array, Numbers
from bayescr.records.plain import Row

FACTORS = 2.0 ** np.arange(-2, 3.1, 0.5)


def rows(sizes: Array, seen: int, levels: Numbers) -> list[Row]:
    """The odds ratio among all the lists at once multiplies the number missed. With two lists it is
    how much likelier, in odds, a unit on one is to be on the other."""
    missed = np.quantile(sizes, levels, method="inverted_cdf") - seen
    limits = (np.round(seen + factor * missed) for factor in FACTORS)
    return [
        {"factor": factor, "estimate": median, "lower": lower, "upper": upper}
        for factor, (lower, median, upper) in zip(FACTORS, limits, strict=True)
    ]
