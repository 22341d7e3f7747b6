"""Classical intervals for a quantity that cannot be negative."""

import numpy as np
from scipy.special import ndtri

from bayescr.inference.backend import Array


def normal_score(ci_prob: float) -> float:
    return float(ndtri((1 + ci_prob) / 2))


def positive_interval(estimate: Array, variance: Array, kind: str, ci_prob: float) -> Array:
    """Wald's limits floored at zero, or Chao's log-normal ones."""
    score = normal_score(ci_prob)
    reach = score * np.sqrt(variance)
    if kind == "wald":
        return np.maximum(estimate - reach, 0), estimate + reach
    with np.errstate(all="ignore"):
        factor = np.exp(score * np.sqrt(np.log1p(variance / estimate**2)))
        some = estimate > 1e-100
        lower = np.where(some, estimate / factor, 0 * estimate)
        return lower, np.where(some, estimate * factor, estimate + reach)
