"""The PyMC model for two samples, in which N stays a whole number.

NUTS moves a real `position`, equal to N plus noise whose density is a cubic B-spline.
Summing N out then takes only the four nearest whole numbers and is smooth, and N given the
position is one of those four. N keeps its exact posterior, even when only a few values of
it are possible.
"""

from dataclasses import dataclass

import numpy as np

from bayescr.inference import coordinates, nuts
from bayescr.inference.backend import NUMPY, Backend, symbolic
from bayescr.inference.size_priors import SizePrior
from bayescr.records.arrays import Array, PymcModel, Values
from bayescr.records.options import Options
from bayescr.twosample.data import TwoSample
from bayescr.twosample.likelihood import log_likelihood
from bayescr.twosample.posterior import enumerate_sizes

_NOISE_REACH = 2.0
# This far above the least N the posterior's SD is at least 100, so the sum over neighbours equals
# its middle term to five digits, and the middle term's gradient is free of rounding error.
_SMOOTH_BEYOND = 1e4


@dataclass(frozen=True)
class _Smoothed:
    xp: Backend
    prior: SizePrior
    replacement: bool
    marked: Values
    caught: Values
    least: Values

    @property
    def span(self) -> Values:
        return self.prior.largest - self.least + 2 * _NOISE_REACH

    def position(self, free: Array) -> Array:
        return self.least - _NOISE_REACH + self.span * self.xp.sigmoid(free)

    def free(self, position: Array) -> Array:
        above = position - self.least + _NOISE_REACH
        return np.log(above / (self.span - above))

    def _log_mass(self, size: Array, recaptured: Values | None) -> Array:
        size = self.xp.clip(size, self.least, self.prior.largest)
        log_mass = self.prior.log_mass(self.xp, size)
        if recaptured is None:
            return log_mass
        counts = (self.marked, self.caught, recaptured)
        return log_mass + log_likelihood(self.xp, size, *counts, self.replacement)

    def neighbours(self, position: Array, recaptured: Values | None) -> tuple[Array, Array]:
        """The four candidates for N, and the log joint density of each with the position."""
        xp = self.xp
        sizes = xp.no_gradient(xp.floor(position))[..., None] + np.arange(-1.0, 3.0)
        gap = xp.abs(position[..., None] - sizes)
        spline = xp.where(gap < 1, 2 / 3 - gap**2 + gap**3 / 2, (2 - gap) ** 3 / 6)
        log_joint = xp.log(xp.maximum(spline, 1e-100)) + self._log_mass(sizes, recaptured)
        possible = (sizes >= self.least) & (sizes <= self.prior.largest)
        return sizes, xp.where(possible, log_joint, -1e30)

    def log_density(self, position: Array, recaptured: Values | None = None) -> Array:
        """The position's prior density or, given the recaptures, its joint density."""
        summed = self.xp.logsumexp(self.neighbours(position, recaptured)[1])
        smooth = (position - self.least > _SMOOTH_BEYOND) & (
            position < self.prior.largest - _NOISE_REACH
        )
        return self.xp.where(smooth, self._log_mass(position, recaptured), summed)

    def size(self, position: Array, recaptured: Values, level: Array) -> Array:
        """N given the position, at a uniform `level`."""
        sizes, log_joint = self.neighbours(position, recaptured)
        chances = self.xp.exp(log_joint - self.xp.logsumexp(log_joint)[..., None])
        passed = (chances.cumsum(axis=-1)[..., :3] < level[..., None]).sum(axis=-1)
        return (sizes[..., 0] + passed).astype("int64")


def _numeric(data: TwoSample, prior: SizePrior) -> _Smoothed:
    counts = map(float, (data.marked, data.caught, data.observed))
    return _Smoothed(NUMPY, prior, data.replacement, *counts)


def _inputs(data: TwoSample, prior: SizePrior) -> dict[str, Array]:
    # The enumeration only tells NUTS where to start and what scale to start with.
    quartiles = enumerate_sizes(data, prior).quantile([0.16, 0.5, 0.84]) + np.array([-0.5, 0, 0.5])
    low, middle, high = _numeric(data, prior).free(np.minimum(quartiles, prior.largest + 0.5))
    counts = {"marked": data.marked, "caught": data.caught, "least": data.observed}
    return {
        **{name: np.array(float(value)) for name, value in counts.items()},
        "in_both": np.array(data.recaptured),
        **coordinates.frame(np.array([middle]), np.array([[((high - low) / 2) ** 2]])),
    }


def _build(
    data: TwoSample, prior: SizePrior, inputs: dict[str, Array], with_size: bool
) -> PymcModel:
    import pymc as pm

    xp = symbolic()

    def smoothed(marked: Values, caught: Values, least: Array) -> _Smoothed:
        return _Smoothed(xp, prior, data.replacement, marked, caught, least)

    def draw(rng: np.random.Generator, count: int) -> Array:
        noise = rng.uniform(-0.5, 0.5, (4, count)).sum(axis=0)
        return _numeric(data, prior).free(prior.draw(rng, data.observed, count) + noise)[:, None]

    def log_prior(free: Array, least: Array) -> Array:
        law, free = smoothed(0, 0, least), free[..., 0]
        return law.log_density(law.position(free)) - xp.softplus(free) - xp.softplus(-free)

    def logp(recaptured: Array, position: Array, *design: Array) -> Array:
        law = smoothed(*design)
        return law.log_density(position, xp.asarray(recaptured)) - law.log_density(position)

    def dist(position: Array, marked: Array, caught: Array, least: Array, size: Array) -> Array:
        total = xp.maximum(xp.floor(position + 0.5), least)
        if data.replacement:
            return pm.Binomial.dist(caught.astype("int64"), marked / total, size=size)
        # NumPy draws hypergeometric variates only from populations under a thousand million.
        counts = (xp.minimum(total, 1e9 - 1), marked, caught)
        return pm.HyperGeometric.dist(*(each.astype("int64") for each in counts), size=size)

    with pm.Model() as built:
        design = [pm.Data(name, inputs[name]) for name in ("marked", "caught", "least")]
        in_both, law = pm.Data("in_both", inputs["in_both"]), smoothed(*design)
        free = coordinates.scaled_prior(inputs, log_prior, draw, law.least)
        position = pm.Deterministic("N_expected", law.position(free[0]))
        pm.CustomDist(
            "recaptured", position, *design, dist=dist, logp=logp, dtype="int64", observed=in_both
        )
        if with_size:
            level = pm.Uniform("N_level", 0, 1)
            pm.Deterministic("N", law.size(position, xp.asarray(in_both), level))
    return built


def build(data: TwoSample, prior: SizePrior) -> PymcModel:
    with nuts.quiet_backend():
        return _build(data, prior, _inputs(data, prior), with_size=True)


def sample(data: TwoSample, prior: SizePrior, options: Options) -> tuple[Array, dict[str, Array]]:
    """Draws of N, chains × draws, and the sampler's statistics."""
    inputs = _inputs(data, prior)
    chains = nuts.sample(
        ("hypergeometric", prior, data.replacement),
        lambda: _build(data, prior, inputs, with_size=False),
        inputs,
        options,
        target_accept=0.95,
    )
    law = _numeric(data, prior)
    position = law.position(coordinates.unscale(inputs, chains.values[coordinates.NAME])[..., 0])
    level = np.random.default_rng(options.seed).random(position.shape)
    return law.size(position, float(data.recaptured), level), chains.stats
