"""Marginal likelihoods from NUTS draws, and weights and draws for a model average."""

import math
from collections.abc import Callable

import numpy as np

from bayescr.inference.backend import NUMPY
from bayescr.records.arrays import Array, Numbers

_DEGREES = 6  # of the proposal's t distribution, whose tails must outweigh the posterior's


def normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def resample(rng: np.random.Generator, weights: Array, count: int) -> Array:
    """Indices in proportion to the weights, evenly spaced to add the least noise."""
    levels = (np.arange(count) + rng.random()) / count
    return np.minimum(np.searchsorted(np.cumsum(weights), levels), len(weights) - 1)


def draw_quantiles(draws: Array, levels: Numbers, weights: Array | None = None) -> Array:
    """Quantiles that are themselves draws, so whole numbers stay whole."""
    return np.quantile(draws, levels, weights=weights, method="inverted_cdf")


def bridge_log_evidence(
    rng: np.random.Generator, log_density: Callable[[Array], Array], draws: Array
) -> float:
    """Meng and Wong's bridge sampling. One half of the draws shapes the proposal."""
    shaping, draws = np.array_split(draws, 2)
    count, dimension = draws.shape
    centre, axes = shaping.mean(axis=0), np.linalg.cholesky(np.atleast_2d(np.cov(shaping.T)))
    constant = (
        math.lgamma((_DEGREES + dimension) / 2)
        - math.lgamma(_DEGREES / 2)
        - dimension / 2 * math.log(_DEGREES * math.pi)
        - np.log(np.diagonal(axes)).sum()
    )

    def log_ratio(points: Array) -> Array:
        distance = (np.linalg.solve(axes, (points - centre).T) ** 2).sum(axis=0)
        proposal = constant - (_DEGREES + dimension) / 2 * np.log1p(distance / _DEGREES)
        return log_density(points) - proposal

    scale = np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (count, 1)))
    proposed = log_ratio(centre + scale * rng.standard_normal((count, dimension)) @ axes.T)
    sampled = log_ratio(draws)
    evidence = np.median(sampled)
    for _ in range(50):
        above = NUMPY.logsumexp(proposed - np.logaddexp(proposed, evidence))
        evidence = above - NUMPY.logsumexp(-np.logaddexp(sampled, evidence))
    return float(evidence)
