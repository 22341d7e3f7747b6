"""The four entry points. Each hands the data to its design's `analysis` module."""

import platform
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module, metadata
from typing import Any

from bayescr import __version__, datasets
from bayescr.errors import FitError, InputError
from bayescr.inference import diagnostics, sensitivity
from bayescr.options import Options, settle_seed
from bayescr.results import Estimate, Result, plain
from bayescr.survey import SurveyData

Names = str | Sequence[str]


def _survey(
    data: Any, formula: str | None = None, weights: str | None = None, by: Names | None = None
) -> SurveyData:
    if isinstance(data, str) and datasets._is_bundled(data):
        data = datasets.load(data)
    if formula is not None:
        from bayescr.regression.formula import register_from

        return register_from(data, formula, weights, by)
    if weights is not None or by is not None:
        raise InputError("`weights` and `by` go with a formula, such as 'capture ~ gender'.")
    if isinstance(data, SurveyData):
        return data
    from bayescr.io.reading import read

    return read(data)


def _analysis(data: SurveyData) -> Any:
    return import_module(f"bayescr.{data.design}.analysis")


def _model_name(data: SurveyData, model: str | None, one_inflated: bool) -> str:
    name = _analysis(data).DEFAULT_MODEL if model is None else model
    if not isinstance(name, str):
        raise InputError(f"The model must be a name, such as 'ztnb', not {name!r}.")
    if not one_inflated:
        return name
    if data.design not in ("counts", "regression") or name == "average":
        raise InputError("One-inflation applies to a single family for repeated counts.")
    return f"{name.removesuffix('-oi')}-oi"


def _options(data: SurveyData, seed: int | None, **others: Any) -> Options:
    if others.get("cutoff") is not None and data.design != "counts":
        raise InputError("A cut-off applies only to repeated counts without covariates.")
    if others.get("sampled_share") is not None and data.design != "counts":
        raise InputError("A sampled share applies only to repeated counts without covariates.")
    return Options(settle_seed(seed), **others)


@cache
def _versions() -> dict[str, str]:
    libraries = ("numpy", "scipy", "pymc", "nutpie", "arviz")
    own = {"bayescr": __version__, "python": platform.python_version()}
    return own | {name: metadata.version(name) for name in libraries}


def _finish(result: Result, options: Options) -> Result:
    """Add what every result carries, and put it in the form in which it is saved."""
    headline, warnings = result.estimates[0], list(result.warnings)
    if headline.kind == "bayesian" and headline.status != "ok":
        lead = "There is no estimate from {}:" if headline.status == "undefined" else "For {},"
        warnings.append(f"{lead.format(headline.method)} {headline.note}.")
    warnings += sensitivity.about_conflict(result.priors.get("N"), headline)
    is_random = headline.kind == "bayesian" or options.interval == "bootstrap"
    settings = {
        "seed": options.seed if is_random else None,
        "ci_prob": options.ci_prob,
        "interval": options.interval,
        "cutoff": options.cutoff,
        "sampled_share": options.sampled_share,
        "versions": _versions(),
    }
    return replace(
        result,
        settings=plain(result.settings | settings),
        diagnostics=plain(result.diagnostics),
        warnings=tuple(dict.fromkeys((*warnings, *diagnostics.troubles(result.diagnostics)))),
        notes=(*result.data.notes, *result.notes),
        priors={name: str(prior) for name, prior in result.priors.items()},
        tables=plain({name: rows for name, rows in result.tables.items() if rows}),
    )


def _bayesian(name: str, data: SurveyData, options: Options, run: Callable[[], Result]) -> Result:
    """A failed posterior leaves the classical estimates standing."""
    try:
        result = run()
    except FitError as failure:
        result = _analysis(data).classical(data, None, options)
        failed = Estimate(name, "bayesian", status="undefined", note=str(failure))
        result = replace(result, estimates=(failed, *result.estimates))
    return _finish(result, options)


def classical(
    data: Any,
    methods: Names | None = None,
    *,
    interval: str = "lognormal",
    ci_prob: float = 0.95,
    seed: int | None = None,
    formula: str | None = None,
    weights: str | None = None,
    by: Names | None = None,
    sampled_share: float | None = None,
) -> Result:
    """Every classical estimator that applies, or those named in `methods`.

    `interval` is ``lognormal``, ``wald`` or ``bootstrap``; none goes below the number seen.
    The other arguments are as in `fit`.
    """
    data = _survey(data, formula, weights, by)
    options = _options(data, seed, interval=interval, ci_prob=ci_prob, sampled_share=sampled_share)
    chosen = [methods] if isinstance(methods, str) else methods
    return _finish(_analysis(data).classical(data, chosen, options), options)


def fit(
    data: Any,
    model: str | None = None,
    *,
    engine: str = "pymc",
    seed: int | None = None,
    priors: Mapping[str, Any] | None = None,
    ci_prob: float = 0.95,
    interval: str = "lognormal",
    draws: int = 1000,
    chains: int = 4,
    one_inflated: bool = False,
    cutoff: int | None = None,
    formula: str | None = None,
    weights: str | None = None,
    by: Names | None = None,
    sampled_share: float | None = None,
) -> Result:
    """One model's posterior for N, with the classical estimates beside it.

    Parameters
    ----------
    data
        `Frequencies`, `TwoSample`, `TrackSurvey`, a bundled name, or what `read` accepts.
    model
        By default ``ztnb``, ``hypergeometric`` or ``rst``, as the data require.
    engine
        ``pymc`` (NUTS) or ``exact`` (quadrature or enumeration).
    seed
        The same seed gives the same result. If left out, one is drawn and recorded.
    priors
        Replacements by parameter name, ``"N"`` included; see `bayescr.priors`.
    ci_prob, interval
        The probability of every interval, and the kind of the classical ones.
    draws, chains
        Draws in each chain. The exact engine gives their product, as one chain.
    one_inflated
        Allow extra singletons; the same as ``-oi`` after the family's name.
    cutoff
        Fit only the units seen at most this often, and add the others back as known.
    formula, weights, by
        For a table with one row per unit: the regression, such as
        ``"capture ~ age + (1 | region)"``; a column of frequency weights; and the
        columns whose strata get their own N.
    sampled_share
        The known share, above 0 and up to 1, of a finite stock of events that the data hold,
        such as half a register. The model ``average`` and the method ``chao-lin`` use it.
    """
    data = _survey(data, formula, weights, by)
    options = _options(
        data,
        seed,
        engine=engine,
        priors=priors,
        ci_prob=ci_prob,
        interval=interval,
        draws=draws,
        chains=chains,
        cutoff=cutoff,
        sampled_share=sampled_share,
    )
    name, analysis = _model_name(data, model, one_inflated), _analysis(data)
    if name == "average":
        return _bayesian(name, data, options, lambda: analysis.compare(data, None, options))
    return _bayesian(name, data, options, lambda: analysis.fit(data, name, options))


def compare(
    data: Any,
    models: Names | Mapping[str, float] | None = None,
    *,
    engine: str | None = None,
    seed: int | None = None,
    priors: Mapping[str, Any] | None = None,
    ci_prob: float = 0.95,
    interval: str = "lognormal",
    draws: int = 1000,
    chains: int = 4,
    cutoff: int | None = None,
    sampled_share: float | None = None,
) -> Result:
    """An interval that allows for not knowing the model, beside every other estimate.

    For repeated counts the headline is ``average``, which rests on no family. `models` names the
    families beside it (equal prior weights in ``family-average``) or maps them to prior weights.
    Two-sample and track data are compared across priors. The engine is exact wherever a model
    has it. The other arguments are as in `fit`.
    """
    data = _survey(data)
    options = _options(
        data,
        seed,
        engine=engine,
        priors=priors,
        ci_prob=ci_prob,
        interval=interval,
        draws=draws,
        chains=chains,
        cutoff=cutoff,
        sampled_share=sampled_share,
    )
    if models is not None and data.design != "counts":
        raise InputError("These data have one model, compared across priors; leave out the models.")
    chosen = [models] if isinstance(models, str) else models
    return _bayesian(
        "average", data, options, lambda: _analysis(data).compare(data, chosen, options)
    )


def build_model(
    data: Any,
    model: str | None = None,
    *,
    priors: Mapping[str, Any] | None = None,
    one_inflated: bool = False,
    formula: str | None = None,
    weights: str | None = None,
    sampled_share: float | None = None,
) -> Any:
    """A plain ``pm.Model``, to extend or to sample yourself. Arguments are as in `fit`."""
    data = _survey(data, formula, weights)
    options = _options(data, 0, priors=priors, sampled_share=sampled_share)
    return _analysis(data).build_model(data, _model_name(data, model, one_inflated), options)
