"""The PyMC model for repeated counts."""

from typing import Any

import numpy as np

from bayescr.counts.likelihood import Tables, cell_log_chances
from bayescr.counts.posterior import CountModel
from bayescr.inference import coordinates, nuts
from bayescr.inference.backend import Array, symbolic
from bayescr.inference.size_priors import Reciprocal
from bayescr.options import Options


def _inputs(model: CountModel, tables: Tables) -> dict[str, Array]:
    modes = model.modes(tables)
    best = np.nanargmax(modes.value)
    return {
        "times": tables.times,
        # The last cell stands for every count that no unit had.
        "units": np.append(tables.units[0], 0),
        **coordinates.frame(modes.point[best], modes.covariance(least_curvature=1.0)[best]),
    }


def _observe_table(units: Array, cells: Array) -> None:
    """A multinomial table, with chances kept as logs so that rare counts cannot underflow."""
    import pymc as pm
    import pytensor.tensor as pt

    def dist(total: Array, cells: Array, size: Any) -> Array:
        chances = pt.exp(cells)
        other = pt.maximum(1 - chances.sum(axis=-1, keepdims=True), 0)
        chances = pt.concatenate([chances, other], axis=-1)
        return pm.Multinomial.dist(total, chances / chances.sum(axis=-1, keepdims=True), size=size)

    def logp(value: Array, total: Array, cells: Array) -> Array:
        ways = pt.gammaln(total + 1.0) - pt.gammaln(value + 1.0).sum(axis=-1)
        return ways + (value[..., :-1] * cells).sum(axis=-1)

    counted = units.astype("int64")
    pm.CustomDist(
        "frequencies",
        counted.sum(),
        cells,
        dist=dist,
        logp=logp,
        signature="(),(k)->(j)",
        dtype="int64",
        observed=counted,
    )


def _build(model: CountModel, tables: Tables, inputs: dict[str, Array], with_size: bool) -> Any:
    import pymc as pm

    xp, family = symbolic(), model.family

    def split(free: Array) -> list[Array]:
        return [free[..., axis] for axis in range(family.dimension)]

    def log_prior(free: Array) -> Array:
        return coordinates.within_reach(free, model.log_prior(xp, split(free)))

    def draw(rng: np.random.Generator, count: int) -> Array:
        return np.stack(family.to_free(family.draw_prior(rng, count, model.priors)), axis=-1)

    with pm.Model() as built:
        times, units = pm.Data("times", inputs["times"]), pm.Data("units", inputs["units"])
        free = coordinates.scaled_prior(inputs, log_prior, draw)
        theta = family.from_free(xp, split(free))[0]
        symbolic_tables = Tables(times, units, tables.censored, tables.cutoff)
        cells, log_zero = cell_log_chances(xp, family, theta, symbolic_tables)
        _observe_table(units, cells)
        seen = units.sum()
        if model.size_prior != Reciprocal():  # under 1/N this term is a constant
            pm.Potential("N_summed_out", model.size_prior.log_marginal(xp, seen, log_zero))
        if with_size:
            for name, value in theta.items():
                pm.Deterministic(name, value)
            pm.Deterministic("p0", xp.exp(log_zero))
            # N's own conditional law, through a uniform variable that NUTS can move.
            level = pm.Uniform("N_level", 0, 1)
            missed = model.size_prior.missed_quantile(xp, level, seen, log_zero)
            pm.Deterministic("N", (seen + missed).astype("int64"))
    return built


def build(model: CountModel, tables: Tables) -> Any:
    with nuts.quiet_backend():
        return _build(model, tables, _inputs(model, tables), with_size=True)


def sample(model: CountModel, tables: Tables, options: Options) -> tuple[Array, dict[str, Array]]:
    """Draws of the free coordinates, and the sampler's statistics.

    N is left out here: drawing it afterwards from the same conditional law is quicker.
    """
    inputs = _inputs(model, tables)
    structure = (model.family.name, *model.priors.items(), tables.censored, tables.cutoff)
    # Mixtures and inflation bend the posterior, which takes smaller steps and more of them.
    bent = model.family.dimension > 2
    chains = nuts.sample(
        structure,
        lambda: _build(model, tables, inputs, with_size=False),
        inputs,
        options,
        target_accept=0.98 if bent else 0.9,
        moves_per_draw=3 if bent else 1,
    )
    return coordinates.unscale(inputs, chains.values[coordinates.NAME]), chains.stats
