"""Running sums of an estimator's errors, and the measures that they give."""

import math

import numpy as np

from bayescr.records.arrays import Array
from bayescr.records.plain import Row
from bayescr.records.simulation import Estimates

SUMS = 13


def sums(estimates: Estimates, size: int) -> Array:
    """Totals that add over batches, so that memory does not grow with the replicates."""
    point, lower, upper, variance = estimates.values
    scored = np.isfinite(point)
    error = point[scored] / size - 1
    bounded = scored & ~np.isnan(lower) & ~np.isnan(upper)
    width = (upper - lower)[bounded] / size
    stated = variance[scored & np.isfinite(variance)]
    return np.array(
        [
            len(point),
            *((error**power).sum() for power in range(5)),
            np.count_nonzero(bounded & (lower <= size) & (size <= upper)),
            *((width**power).sum() for power in range(3)),
            np.count_nonzero(estimates.flagged & scored),
            len(stated),
            stated.sum(),
        ],
        dtype=float,
    )


def _mean_error(variance: float, count: float) -> float:
    return math.sqrt(max(variance, 0) / (count - 1)) if count > 1 else math.nan


def measures(totals: Array, size: int) -> Row:
    """Errors are relative to N, and are over the replicates that gave an estimate."""
    (
        replicates,
        scored,
        *powers,
        covered,
        bounded,
        width,
        width_squared,
        flagged,
        stated,
        variances,
    ) = totals
    with np.errstate(all="ignore"):
        bias, second, third, fourth = np.array(powers) / scored
        variance, rmse = second - bias**2, np.sqrt(second)
        central_fourth = fourth - 4 * bias * third + 6 * bias**2 * second - 3 * bias**4
        coverage, width, failed = covered / bounded, width / bounded, 1 - scored / replicates
        return {
            "replicates": int(replicates),
            "mean": size * (1 + bias),
            "bias": bias,
            "bias_se": _mean_error(variance, scored),
            "variance": variance,
            "variance_se": _mean_error(central_fourth - variance**2, scored),
            "rmse": rmse,
            "rmse_se": _mean_error(fourth - second**2, scored) / (2 * rmse or 1),
            "coverage": coverage,
            "coverage_se": _mean_error(coverage * (1 - coverage), bounded),
            "width": width,
            "width_se": _mean_error(width_squared / bounded - width**2, bounded),
            "no_estimate": failed,
            "no_estimate_se": _mean_error(failed * (1 - failed), replicates),
            "boundary": flagged / replicates,
            "mean_estimated_variance": variances / stated,
        }
