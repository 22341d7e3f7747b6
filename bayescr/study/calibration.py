"""Simulation-based calibration through NUTS.

Draw the truth from the prior and data from the truth. If the model and the sampler are right,
the truth's rank among the posterior draws is uniform. Data sets may be rejected for what they
show, since the posterior conditions on that, but never for the truth behind them.
"""

import numpy as np

from bayescr import progress, registry
from bayescr.contract import RunTrial
from bayescr.records.arrays import Array
from bayescr.records.options import Options

RANKS = 100


def trials() -> dict[str, RunTrial]:
    return {name: run for design in registry.every() for name, run in design.trials.items()}


def calibrate(
    name: str, replicates: int, rng: np.random.Generator
) -> tuple[dict[str, Array], Array]:
    """Each quantity's ranks, from 0 to RANKS − 1, and each fit's share of divergent draws."""
    ranks: dict[str, list[int]] = {}
    divergent: list[float] = []
    run = trials()[name]
    with progress.task(f"Calibrating {name}", replicates) as advance:
        while len(divergent) < replicates:
            trial = run(
                rng, Options(int(rng.integers(2**31)), draws=500, chains=2, is_repeated=True)
            )
            if trial is None:
                continue
            for quantity, value in trial.truth.items():
                flat = trial.draws[quantity].ravel()
                thinned = flat[np.linspace(0, len(flat) - 1, RANKS - 1).astype(int)]
                ties = rng.integers(np.count_nonzero(thinned == value) + 1)
                ranks.setdefault(quantity, []).append(int(np.count_nonzero(thinned < value) + ties))
            divergent.append(trial.stats["diverging"].mean())
            advance()
    return {quantity: np.array(each) for quantity, each in ranks.items()}, np.array(divergent)
