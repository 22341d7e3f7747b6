"""Whole analyses of a frequency table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bayescr.counts import advice
from bayescr.counts.classical import METHODS, estimate_all
from bayescr.counts.comparison import compare
from bayescr.counts.data import Frequencies
from bayescr.counts.fitting import Problem, fit_family
from bayescr.counts.likelihood import Tables
from bayescr.counts.posterior import CountModel
from bayescr.counts.predictive import Bins, Predictive
from bayescr.options import Options
from bayescr.results import Draws, Result

__all__ = ["DEFAULT_MODEL", "build_model", "classical", "compare", "fit"]

DEFAULT_MODEL = "ztnb"


def classical(data: Frequencies, methods: Sequence[str] | None, options: Options) -> Result:
    estimates = estimate_all(data, methods or METHODS, options)
    return Result(data, estimates, warnings=advice.about_data(data), notes=advice.CLASSICAL_NOTES)


def build_model(data: Frequencies, name: str, priors: Mapping[str, Any] | None) -> Any:
    from bayescr.counts.model import build

    model = CountModel.named(name, priors)
    model.size_prior.require_room_for(data.observed)
    return build(model, Tables.of(data))


def fit(data: Frequencies, name: str, options: Options) -> Result:
    model, problem = CountModel.named(name, options.priors), Problem.of(data, options)
    family = model.family
    own = [family.name] if family.has_maximum_likelihood else []
    beside = estimate_all(data, list(dict.fromkeys([*own, *METHODS])), options)
    fitted = fit_family(model, problem)
    headline, sensitivity = fitted.summary
    bins = Bins.of(problem.tables)
    rng = np.random.default_rng([options.seed, 1])
    predictive = Predictive.of(rng, bins, bins.chances(family, fitted.free))
    draws = Draws.of(fitted.posterior, fitted.stats)
    predictive.add_to(draws)
    misfit = advice.about_fit(
        f"The {family.title} family does not fit", predictive.p_value, problem
    )
    return Result(
        data,
        (headline, *beside),
        {"engine": "pymc" if fitted.stats else "exact"},
        fitted.diagnostics | {"fit_p_value": predictive.p_value},
        (*misfit, *advice.about_data(data)),
        (advice.only_if_right(family), *advice.about_cutoff(problem), advice.CLOSED),
        dict(model.priors),
        {"sensitivity": sensitivity, "frequencies": predictive.rows(options.levels)},
        draws,
    )
