"""Any estimator as a function from a batch of tables to estimates and limits."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayescr.counts import average, batch, family_average
from bayescr.counts.classical import METHODS, estimator
from bayescr.counts.data import Frequencies
from bayescr.counts.fitting import has_exact_engine
from bayescr.counts.likelihood import Tables
from bayescr.counts.missed import MOST_PER_SEEN
from bayescr.counts.posterior import CountModel
from bayescr.errors import FitError, InputError
from bayescr.inference.backend import Array
from bayescr.inference.intervals import positive_interval
from bayescr.options import Options

BAYESIAN_PREFIX = "bayes-"
_AVERAGES = (average.NAME, family_average.NAME)
_POSTERIORS_AT_ONCE = 100


@dataclass
class Estimates:
    """Rows of `values` are the estimate, its limits and its variance; NaN where there is none."""

    values: Array
    flagged: Array
    error: str = ""

    @classmethod
    def blank(cls, count: int) -> "Estimates":
        return cls(np.full((4, count), np.nan), np.zeros(count, dtype=bool))


def name_of(method: Any) -> str:
    return getattr(method, "__name__", type(method).__name__) if callable(method) else method


def _averaged_models(method: str) -> dict[str, float]:
    if method in _AVERAGES:
        return {name: weight for name, weight in family_average.PRIOR_WEIGHTS.items() if weight}
    return {method.removeprefix(BAYESIAN_PREFIX): 1.0}


def _is_bayesian(method: str) -> bool:
    return method in _AVERAGES or method.startswith(BAYESIAN_PREFIX)


def validate(method: Any) -> None:
    if callable(method):
        return
    if not isinstance(method, str) or not (
        _is_bayesian(method) or method.removesuffix("-oi") in METHODS
    ):
        raise InputError(
            f"Unknown estimator {method!r}. Choose from: {', '.join(METHODS + _AVERAGES)}, or "
            f"{BAYESIAN_PREFIX} before a family, as in {BAYESIAN_PREFIX}ztnb."
        )
    if not _is_bayesian(method):
        estimator(method)
    elif not all(has_exact_engine(CountModel.named(name)) for name in _averaged_models(method)):
        raise InputError(f"{method} has no exact engine; pass a function that calls bayescr.fit.")


def _classical(method: str, tables: Tables, options: Options) -> Estimates:
    missed = estimator(method)(tables)
    limits = positive_interval(missed.estimate, missed.variance, options.interval, options.ci_prob)
    values = np.array([*(tables.seen + [missed.estimate, *limits]), missed.variance])
    return Estimates(values, missed.status == "boundary")


def _posterior_quantiles(
    rng: np.random.Generator, method: str, tables: Tables, options: Options
) -> Array:
    if method == average.NAME:
        return average.study_quantiles(rng, tables, options.levels)
    weights, count = _averaged_models(method), len(tables.units)
    if count <= _POSTERIORS_AT_ONCE:
        try:
            parts = [batch.posteriors(rng, CountModel.named(name), tables) for name in weights]
            return batch.quantiles(parts, list(weights.values()), options.levels)
        except FitError:
            if count == 1:
                return np.full((3, 1), np.nan)
    pieces = np.array_split(np.arange(count), max(2, -(-count // _POSTERIORS_AT_ONCE)))
    return np.hstack(
        [_posterior_quantiles(rng, method, tables.rows(rows), options) for rows in pieces]
    )


def _own(function: Callable[..., Any], tables: Tables) -> Estimates:
    result = Estimates.blank(len(tables.units))
    for index, units in enumerate(tables.units):
        data = Frequencies(dict(zip(tables.times[units > 0], units[units > 0], strict=True)))
        try:
            answer = function(data)
            answer = answer.estimates[0] if hasattr(answer, "estimates") else answer
            if hasattr(answer, "estimate"):
                answer = (answer.estimate, answer.lower, answer.upper)
            values = np.array(answer, dtype=float).ravel()
            if len(values) not in (1, 3):
                raise ValueError("return an estimate, or (estimate, lower, upper)")
            result.values[: len(values), index] = values
        except Exception as error:  # the user's failure is a result: counted, and shown once
            result.error = result.error or f"{type(error).__name__}: {error}"
    return result


def apply(rng: np.random.Generator, method: Any, tables: Tables, options: Options) -> Estimates:
    """A replicate in which no unit was seen has no estimate, and still counts."""
    result, some = Estimates.blank(len(tables.units)), tables.seen > 0
    if not some.any():
        return result
    tables = tables.rows(some)
    if callable(method):
        found = _own(method, tables)
    else:
        found = Estimates.blank(len(tables.units))
        if _is_bayesian(method):
            found.values[[1, 0, 2]] = _posterior_quantiles(rng, method, tables, options)
        else:
            found = _classical(method, tables, options)
        # What a single analysis would withhold, a study must not score.
        found.values[:, found.values[2] > MOST_PER_SEEN * tables.seen] = np.nan
    result.values[:, some], result.flagged[some], result.error = (
        found.values,
        found.flagged,
        found.error,
    )
    return result
