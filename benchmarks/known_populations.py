"""Test tables from real populations of known size, and the interval score.

The folder `known` of the public data holds one `times,units` table for each population, and an
index.csv whose `kind` is `zeros` (the row for 0 is the answer) or `census` (every unit is listed).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import bayescr as cr

KINDS = ("zeros dropped", "resampled", "known share")
SHARES_SEEN = (0.3, 0.55, 0.8)


@dataclass(frozen=True)
class Case:
    kind: str
    name: str
    source: str  # tables from one survey share it, and are left out together
    size: int
    data: cr.Frequencies
    share: float | None = None


def _from_census(rng, row, abundances, draws):
    for seen in SHARES_SEEN:
        rate = brentq(lambda q, seen=seen: np.mean(-np.expm1(-q * abundances)) - seen, 1e-9, 50)
        share = -np.expm1(-rate)  # misses the same units, on average
        for _ in range(draws):
            samples = (rng.poisson(rate * abundances), rng.binomial(abundances, share))
            for kind, counts, told in zip(KINDS[1:], samples, (None, share), strict=True):
                data = cr.Frequencies.from_counts(counts[counts > 0])
                yield Case(kind, row.name, row.source, row.N, data, told)


def cases(folder, seed, draws):
    index, rng = pd.read_csv(folder / "index.csv"), np.random.default_rng(seed)
    # One study can supply two files.
    index["source"] = index.groupby("original_study")["path"].transform("first")
    index.loc[index["name"].str.startswith("baseball"), "source"] = "baseball"
    for row in index.itertuples():
        table = pd.read_csv(folder / f"{row.name}.csv").query("times > 0")
        if row.kind == "zeros":
            data = cr.Frequencies(dict(zip(table["times"], table["units"], strict=True)))
            yield Case(KINDS[0], row.name, row.source, row.N, data)
        else:
            abundances = np.repeat(table["times"].to_numpy(), table["units"].to_numpy())
            yield from _from_census(rng, row, abundances, draws)


def interval_score(lower, upper):
    """For limits as shares of the true N. It charges for width and for misses; lower is better."""
    low, high = np.log(lower), np.log(upper)
    return high - low + 40 * (np.maximum(low, 0) + np.maximum(-high, 0))
