"""The PyMC regression, with optional partial pooling of group intercepts."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayescr.counts.families import Family
from bayescr.counts.sampling import draw_seen
from bayescr.inference import coordinates, nuts
from bayescr.inference.backend import NUMPY, Backend, symbolic
from bayescr.inference.prior_choice import choose_priors
from bayescr.inference.priors import HalfNormal, Normal, Prior, Priors
from bayescr.records.arrays import Array, PymcModel, Size
from bayescr.records.options import GivenPriors, Options
from bayescr.regression.data import Register
from bayescr.regression.likelihood import Regression, log_missed, log_truncated, row_theta


def priors_for(family: Family, data: Register, given: GivenPriors) -> Priors:
    pooling = {"group_sd": HalfNormal(1)} if data.group_name else {}
    return choose_priors({**family.priors, "coefficients": Normal(0, 1.5), **pooling}, given)


def log_prior(xp: Backend, family: Family, priors: Priors, free: Array) -> Array:
    theta, log_jacobian = family.from_free(xp, [free[..., i] for i in range(family.dimension)])
    slopes = priors["coefficients"].log_density(xp, free[..., family.dimension :]).sum(axis=-1)
    return family.log_prior(xp, theta, priors) + log_jacobian + slopes


def _group_guides(model: Regression, free: Array) -> dict[str, Array]:
    """Roughly what each group's own data say of its effect, and with what precision."""
    group, effects = model.data.group, np.zeros(len(model.data.group_labels))
    for _ in range(6):
        slope, bend = model.row_derivatives(model.log_likelihood, free, effects[group])
        score = np.bincount(group, slope[:, -1])
        precision = np.maximum(-np.bincount(group, bend[:, -1, -1]), 1e-3)
        pull = precision * effects + score
        effects = effects + np.clip((score - effects) / (precision + 1), -1, 1)
    pull = pull - precision * effects.mean()
    return {"group": group, "group_pull": pull, "group_precision": precision}


def _group_frame(xp: Backend, inputs: Mapping[str, Array], spread: Array) -> tuple[Array, Array]:
    """Centre and scale of each effect given their SD.

    Groups with much data come out centred and those with little non-centred, so neither kind
    gives NUTS a funnel.
    """
    variance = 1 / (inputs["group_precision"] + spread**-2)
    return variance * inputs["group_pull"], xp.sqrt(variance)


def _group_effects(prior: Prior, data: Mapping[str, Array], groups: int) -> Array:
    """Normal(0, group_sd) effects less their mean, so that they do not trade with the intercept."""
    import pymc as pm

    xp, spread = symbolic(), prior.variable("group_sd")
    centre, scale = _group_frame(xp, data, spread)
    score = pm.Normal(
        "group_score", -centre / scale, spread / scale, shape=groups, initval=np.zeros(groups)
    )
    effects = centre + scale * score
    # The mean is independent of the rest and is dropped, so its law is free. This one is as
    # narrow as the other directions, which spares NUTS a long valley.
    mean, narrow = effects.mean(), (scale**2).mean()
    gain = groups * mean**2 * (spread**-2 - 1 / narrow) + xp.log(spread**2 / narrow)
    pm.Potential("group_mean_rescaled", gain / 2)
    return effects - mean


def _inputs(model: Regression, priors: Priors) -> dict[str, Array]:
    mode = model.maximise(
        model.log_likelihood, lambda at: log_prior(NUMPY, model.family, priors, at)
    )
    data = model.data
    return {
        "times": data.times.astype(np.int64),
        "units": data.units,
        "offset": model.offset,
        **({"terms": model.terms} if data.term_names else {}),
        **(_group_guides(model, mode.point[0]) if data.group_name else {}),
        **coordinates.frame(mode.point[0], mode.covariance(least_curvature=0.25)[0]),
    }


def _build(model: Regression, priors: Priors, inputs: dict[str, Array], named: bool) -> PymcModel:
    import pymc as pm

    xp, family, own = symbolic(), model.family, model.family.dimension

    def bounded_prior(free: Array) -> Array:
        return coordinates.within_reach(free[..., :own], log_prior(xp, family, priors, free))

    def draw(rng: np.random.Generator, count: int) -> Array:
        slopes = priors["coefficients"].draw(rng, (count, model.dimension - own))
        return np.column_stack([*family.to_free(family.draw_prior(rng, count, priors)), slopes])

    def logp(value: Array, units: Array, *values: Array) -> Array:
        theta = dict(zip(family.parameters, values, strict=True))
        return units * log_truncated(xp, family, xp.asarray(value), theta)

    def random(units: Array, *values: Array, rng: np.random.Generator, size: Size = None) -> Array:
        theta = dict(zip(family.parameters, values, strict=True))
        return draw_seen(rng, family, np.shape(units) if size is None else tuple(size), theta)

    with pm.Model() as built:
        names = [name for name in inputs if name not in ("centre", "axes")]
        data = {name: pm.Data(name, inputs[name]) for name in names}
        free = coordinates.scaled_prior(inputs, bounded_prior, draw)
        predictor = data["offset"]
        for index in range(own, model.dimension):  # column by column: quicker than without BLAS
            predictor = predictor + data["terms"][:, index - own] * free[index]
        if "group" in data:
            effects = _group_effects(priors["group_sd"], data, len(inputs["group_pull"]))
            predictor = predictor + effects[data["group"]]
        theta = row_theta(xp, family, [free[i] for i in range(own)], predictor)
        parameters = [theta[name] for name in family.parameters]
        pm.CustomDist(
            "counts",
            data["units"],
            *parameters,
            logp=logp,
            random=random,
            dtype="int64",
            observed=data["times"],
        )
        if named:
            if model.data.term_names:
                built.add_coord("term", model.data.term_names)
                pm.Deterministic("coefficients", free[own:] / model.scales, dims="term")
            if "group" in data:
                pm.Deterministic("group_effect", effects)
            seen = -xp.expm1(log_missed(xp, family, theta))
            pm.Deterministic("N_expected", (data["units"] / seen).sum())
    return built


def build(model: Regression, priors: Priors) -> PymcModel:
    with nuts.quiet_backend():
        return _build(model, priors, _inputs(model, priors), named=True)


@dataclass(frozen=True)
class Sampled:
    free: Array  # chains × draws × dimension
    effects: Array  # chains × draws × groups; a single zero without groups
    group_sd: Array | None
    stats: dict[str, Array]


def sample(model: Regression, priors: Priors, options: Options) -> Sampled:
    inputs, groups = _inputs(model, priors), len(model.data.group_labels)
    chains = nuts.sample(
        ("regression", model.family.name, model.dimension, groups, *priors.items()),
        lambda: _build(model, priors, inputs, named=False),
        inputs,
        options,
        target_accept=0.95 if groups or model.family.name.endswith("-oi") else 0.85,
    )
    free = coordinates.unscale(inputs, chains.values[coordinates.NAME])
    if not groups:
        return Sampled(free, np.zeros((*free.shape[:2], 1)), None, chains.stats)
    spread = chains.values["group_sd"]
    centre, scale = _group_frame(NUMPY, inputs, spread[..., None])
    effects = centre + scale * chains.values["group_score"]
    return Sampled(free, effects - effects.mean(axis=-1, keepdims=True), spread, chains.stats)
