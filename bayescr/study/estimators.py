"""A user's own estimator, applied to simulated data sets."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bayescr.records.simulation import Estimates
from bayescr.records.survey import SurveyData


def own_estimates(function: Callable[..., Any], samples: Sequence[SurveyData | None]) -> Estimates:
    result = Estimates.blank(len(samples))
    for index, data in enumerate(samples):
        if data is None:
            continue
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
