"""Several families side by side, and their average by marginal likelihood."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bayescr import progress
from bayescr.counts import advice
from bayescr.counts.classical import METHODS, estimate_all
from bayescr.counts.data import Frequencies
from bayescr.counts.families import get_family
from bayescr.counts.fitting import FamilyFit, Problem, fit_family, summarise
from bayescr.counts.likelihood import Tables, chances_at
from bayescr.counts.posterior import CountModel
from bayescr.counts.predictive import Bins, Predictive
from bayescr.inference.size_law import SizeLaw
from bayescr.errors import FitError, InputError, one_of, positive_number
from bayescr.inference import compat, diagnostics
from bayescr.inference.averaging import normalised
from bayescr.inference.backend import Array
from bayescr.options import Options
from bayescr.results import Draws, Estimate, Result, Row

# Chosen by simulation; see docs/compare.md. One-parameter families are shown but not averaged:
# they win on simplicity wherever they nearly fit, and then the interval is too narrow.
PRIOR_WEIGHTS = {
    "ztcmp": 0.55,
    "ztnb": 0.2,
    "ztpln": 0.2,
    "ztp-mixture": 0.05,
    "ztp": 0.0,
    "ztgeom": 0.0,
    "ztps": 0.0,
}
_CHECKED_DRAWS = 1000
_DRIVING_SHIFT = 0.1


def _prior_weights(models: Sequence[str] | Mapping[str, float] | None) -> dict[str, float]:
    if models is None:
        return PRIOR_WEIGHTS
    given = models if isinstance(models, Mapping) else dict.fromkeys(models, 1.0)
    weights = {
        get_family(name).name: positive_number(weight, f"The weight of {name}", allow_zero=True)
        for name, weight in given.items()
    }
    if not any(weights.values()):
        raise InputError("Name at least one model with a positive prior weight.")
    return {name: weight / sum(weights.values()) for name, weight in weights.items()}


def _models(names: Sequence[str], priors: Mapping[str, object] | None) -> dict[str, CountModel]:
    """A prior given for a parameter applies to every family that has it."""
    owned = {name: ("N", *get_family(name).priors) for name in names}
    given = priors or {}
    for parameter in given:
        one_of(parameter, dict.fromkeys(sum(owned.values(), ())), "parameter for a prior")
    return {
        name: CountModel.named(name, {key: given[key] for key in given if key in owned[name]})
        for name in names
    }


def _weights(fits: dict[str, FamilyFit], prior_weights: dict[str, float]) -> Array:
    with np.errstate(divide="ignore"):
        log_prior = np.log([prior_weights[name] for name in fits])
    return normalised(log_prior + [fit.log_evidence for fit in fits.values()])


def _thinned(fit: FamilyFit) -> Array:
    return fit.free[:: max(1, len(fit.free) // _CHECKED_DRAWS)]


def _loo(fit: FamilyFit, tables: Tables) -> tuple[Array, Array]:
    """Units with the same count share one leave-one-out score, so each row is scored once."""
    return compat.pointwise_loo(chances_at(fit.model.family, _thinned(fit), tables)[0])


def _weight_rows(
    fits: dict[str, FamilyFit], prior_weights: dict[str, float], bins: Bins, seed: int
) -> list[Row]:
    rng, units = np.random.default_rng([seed, 2]), bins.tables.units[0]
    scores = [_loo(fit, bins.tables) for fit in fits.values()]
    best = max((elpd for elpd, _ in scores), key=lambda elpd: units @ elpd)
    rows = []
    for (name, fit), weight, (elpd, pareto_k) in zip(
        fits.items(), _weights(fits, prior_weights), scores, strict=True
    ):
        gap = elpd - best
        chances = bins.chances(fit.model.family, _thinned(fit))
        rows.append(
            {
                "model": name,
                "prior_weight": prior_weights[name],
                "weight": weight,
                "log_marginal_likelihood": fit.log_evidence,
                "elpd_loo": units @ elpd,
                "elpd_difference": units @ gap,
                "elpd_difference_se": np.sqrt(units @ (gap - np.average(gap, weights=units)) ** 2),
                "loo_unreliable_units": int(units @ (pareto_k > 0.7)),
                "fit_p_value": Predictive.of(rng, bins, chances).p_value,
            }
        )
    return rows


def _average_draws(
    fits: dict[str, FamilyFit], weights: Array, bins: Bins, seed: int
) -> tuple[Draws, Predictive]:
    """Each draw comes from one family, picked by weight."""
    rng = np.random.default_rng([seed, 1])
    sizes = np.stack([fit.posterior["N"].ravel() for fit in fits.values()], axis=1)
    picked = rng.choice(len(fits), len(sizes), p=weights)
    chances = np.empty((len(sizes), len(bins.starts)))
    for index, fit in enumerate(fits.values()):
        if (picked == index).any():
            chances[picked == index] = bins.chances(fit.model.family, fit.free[picked == index])
    shape = max((fit.posterior["N"].shape for fit in fits.values()), key=lambda each: each[0])
    draws = Draws.of({"N": sizes[np.arange(len(sizes)), picked].reshape(shape)}, {})
    draws.add("posterior", "N_by_model", sizes.reshape(*shape, -1), model=list(fits))
    predictive = Predictive.of(rng, bins, chances)
    predictive.add_to(draws)
    return draws, predictive


def _average_laws(fits: dict[str, FamilyFit], weights: Array) -> list[SizeLaw]:
    stretches = zip(*(fit.laws for fit in fits.values()), strict=True)
    return [SizeLaw.mixed(laws, weights).condensed() for laws in stretches]


def _fit_all(
    models: dict[str, CountModel], problem: Problem
) -> tuple[dict[str, FamilyFit], dict[str, str]]:
    fits, failures = {}, {}
    with progress.task("Fitting the families", len(models)) as advance:
        for name, model in models.items():
            try:
                fits[name] = fit_family(model, problem)
            except FitError as failure:
                failures[name] = str(failure)
            advance()
    return fits, failures


def _about_frequent_units(
    models: dict[str, CountModel], prior_weights: dict[str, float], problem: Problem, size: float
) -> tuple[str, ...]:
    """Refit without the long tail, and warn if the answer changes."""
    cutoff = advice.suggested_cutoff(problem.data)
    if cutoff is None or problem.options.cutoff is not None:
        return ()
    cut = Problem.of(problem.data, replace(problem.options, cutoff=cutoff, engine=None))
    try:
        fits, _ = _fit_all({name: models[name] for name in models if prior_weights[name]}, cut)
    except InputError:  # the prior on N leaves no room for the units set aside
        return ()
    if not fits:
        return ()
    without = cut.known + _average_laws(fits, _weights(fits, prior_weights))[0].quantiles([0.5])[0]
    if abs(size / without - 1) < _DRIVING_SHIFT:
        return ()
    return (
        f"The units seen more than {cutoff} times ({cut.known:,} of them) drive the answer: taken "
        f"as known and left out of the fit, N is near {without:,}. {advice.offer_cutoff(cutoff)}",
    )


def compare(
    data: Frequencies, names: Sequence[str] | Mapping[str, float] | None, options: Options
) -> Result:
    prior_weights, problem = _prior_weights(names), Problem.of(data, options)
    models = _models(list(prior_weights), options.priors)
    fits, failures = _fit_all(models, problem)
    beside = (
        *(fit.summary[0] for fit in fits.values()),
        *(
            Estimate(name, "bayesian", status="undefined", note=why)
            for name, why in failures.items()
        ),
        *estimate_all(data, METHODS, options),
    )
    if not any(prior_weights[name] for name in fits):
        raise FitError("no family could be fitted")
    weights, bins = _weights(fits, prior_weights), Bins.of(problem.tables)
    draws, predictive = _average_draws(fits, weights, bins, options.seed)
    counted = [fit for fit, weight in zip(fits.values(), weights, strict=True) if weight > 1e-3]
    checked = diagnostics.worst_of(fit.diagnostics for fit in counted)
    laws = _average_laws(fits, weights)
    fewest = min(fit.model.family.dimension for fit in counted)
    headline, sensitivity = summarise("average", fewest, draws.values("N"), laws, checked, problem)
    rows = _weight_rows(fits, prior_weights, bins, options.seed)
    best_fit = max(row["fit_p_value"] for row in rows if row["prior_weight"])
    warnings = [*advice.about_fit("No family in the average fits", best_fit, problem)]
    if headline.estimate is not None:
        warnings += _about_frequent_units(models, prior_weights, problem, headline.estimate)
    warnings += [f"{name} is left out of the average: {why}." for name, why in failures.items()]
    priors = {
        "N" if key == "N" else f"{name}: {key}": prior
        for name, model in models.items()
        for key, prior in model.priors.items()
    }
    return Result(
        data,
        (headline, *beside),
        {"engine": "pymc" if checked["sampling"] == "nuts" else "exact"},
        checked | {"fit_p_value": predictive.p_value},
        (*warnings, *advice.about_data(data)),
        (advice.AVERAGE, *advice.about_cutoff(problem), advice.CLOSED),
        priors,
        {
            "weights": rows,
            "sensitivity": sensitivity,
            "frequencies": predictive.rows(options.levels),
        },
        draws,
    )
