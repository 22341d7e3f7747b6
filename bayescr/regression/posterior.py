"""From draws of a regression to N by stratum, its sensitivity and predictive frequencies."""

from collections.abc import Iterator

import numpy as np

from bayescr.counts.likelihood import Tables, cell_log_chances
from bayescr.counts.predictive import Bins, Predictive
from bayescr.inference.averaging import draw_quantiles, normalised
from bayescr.inference.backend import NUMPY
from bayescr.inference.priors import Priors
from bayescr.inference.sensitivity import STRETCHES
from bayescr.inference.size_priors import Reciprocal
from bayescr.records.arrays import Array, Numbers, Theta
from bayescr.regression.likelihood import Regression, log_missed
from bayescr.regression.model import Sampled, log_prior

_PREDICTIVE_DRAWS = 200
_MOST_BINS = 20


def _row_thetas(model: Regression, sampled: Sampled, step: int = 1) -> Iterator[Theta]:
    free = sampled.free.reshape(-1, model.dimension)
    for draw, effects in zip(
        free[::step], sampled.effects.reshape(len(free), -1)[::step], strict=True
    ):
        yield model.theta(draw, effects[model.data.group])


def stratum_sizes(
    rng: np.random.Generator, model: Regression, sampled: Sampled
) -> tuple[Array, Array]:
    """N as chains × draws × strata, and the mean number missed for each unit of each row.

    Each covariate pattern seen gets its own N, with a 1/N prior, so the unseen have only
    patterns that were seen, in shares that are themselves uncertain.
    """
    data, sizes = model.data, []
    missed_in_all = np.zeros(len(data.units))
    for theta in _row_thetas(model, sampled):
        log_zero = np.minimum(log_missed(NUMPY, model.family, theta), -1e-10)
        missed = Reciprocal().draw_missed(rng, data.units, log_zero)
        missed_in_all += missed
        sizes.append(data.by_stratum(data.units + missed))
    shaped = np.array(sizes).astype(np.int64).reshape(*sampled.free.shape[:2], -1)
    return shaped, missed_in_all / len(sizes) / data.units


def stretched_quantiles(
    model: Regression, priors: Priors, sampled: Sampled, sizes: Array, levels: Numbers
) -> list[Array]:
    """Quantiles of N under each stretch of the priors, by reweighting the draws."""
    density = log_prior(NUMPY, model.family, priors, sampled.free)
    if sampled.group_sd is not None:
        density = density + priors["group_sd"].log_density(NUMPY, sampled.group_sd)
    weights = (normalised(density.ravel() * (1 / stretch - 1)) for stretch in STRETCHES)
    return [draw_quantiles(sizes.ravel(), levels, each) for each in weights]


def predictive(rng: np.random.Generator, model: Regression, sampled: Sampled) -> Predictive:
    data = model.data
    times, index = np.unique(data.times, return_inverse=True)
    starts = np.arange(1, min(int(times[-1]) + 1, _MOST_BINS) + 1)
    bins = Bins(Tables(times, np.bincount(index, data.units)[None]), starts)
    expected, replicated = [], []
    for theta in _row_thetas(
        model, sampled, max(1, sampled.free[..., 0].size // _PREDICTIVE_DRAWS)
    ):
        closed = np.exp(cell_log_chances(NUMPY, model.family, theta, Tables.blank(starts[:-1]))[0])
        chances = np.column_stack([closed, np.maximum(1 - closed.sum(axis=1), 0)])
        chances /= chances.sum(axis=1, keepdims=True)
        expected.append(data.units @ chances)
        replicated.append(rng.multinomial(data.units.astype(np.int64), chances).sum(axis=0))
    return Predictive(bins, np.array(expected), np.array(replicated))
