"""The removal models. Units differ in catchability, so those left are ever harder to catch.

With gamma catchabilities of mean q and squared CV v (the *decline*), the share left after effort E
is (1 + v q E)^(−1/v). As v goes to 0 this is exp(−q E), the constant model.
"""

from collections.abc import Hashable, Mapping

import numpy as np

from bayescr.catches.data import Removals, before, each_site
from bayescr.errors import InputError, one_of
from bayescr.inference.averaging import normalised, resample
from bayescr.inference.backend import NUMPY, Backend
from bayescr.inference.blocks import Block, BlockModel
from bayescr.inference.importance import Weighted
from bayescr.inference.prior_choice import choose_priors
from bayescr.inference.priors import HalfNormal, LogNormal, Normal
from bayescr.inference.size_priors import Reciprocal
from bayescr.records.arrays import Array, Theta
from bayescr.records.options import GivenPriors

NAMES = FALLING, CONSTANT, POOLED = "removal", "removal-constant", "removal-pooled"
PRIORS = {
    "catchability": LogNormal(-0.7, 1.2),
    "decline": HalfNormal(0.5),
    "site_sd": HalfNormal(0.7),
}
_GRIDS = {"catchability": (-7, 3, 334), "decline": (-6, 1.5, 26), "site_sd": (-3.5, 1.3, 25)}


def log_left(xp: Backend, exposure: Array, decline: Array | None) -> Array:
    return -exposure if decline is None else -xp.log1p(decline * exposure) / decline


class RemovalModel(BlockModel):
    """One cell for each pass. Effort is in units of the average pass's."""

    def __init__(self, data: Removals, name: str, priors: GivenPriors = None) -> None:
        self.name = one_of(name, NAMES, "model for removals")
        sites = {site: x for site, x in each_site(data).items() if x.observed}
        if not sites:
            raise InputError("No unit was caught, so there is nothing to model.")
        if (name == POOLED) != (len(sites) > 1):
            raise InputError(
                f"{POOLED} is for several sites with a catch (--by), and {FALLING} for one."
            )
        self.sites, self.blocks = (
            list(sites),
            [Block("catchability"), Block("decline")][: 2 - (name == CONSTANT)],
        )
        self.units = np.concatenate([x.catch for x in sites.values()]).astype(float)
        efforts = [np.array(x.effort) / np.mean(data.effort) for x in sites.values()]
        self._inputs = {
            "before": np.concatenate([*map(before, efforts)]),
            "after": np.concatenate([*map(np.cumsum, efforts)]),
            "site": np.repeat(np.arange(len(sites)), [*map(len, efforts)]),
            "in_all": np.array([*map(np.sum, efforts)]),
            "log_share": np.log([x.observed / self.seen for x in sites.values()]),
        }
        if name == POOLED:
            self.blocks += [Block("site_sd"), Block("site_score", self.sites, "site")]
            self.groups, self.strata_of_groups = (
                np.bincount(self._inputs["site"], self.units),
                np.eye(len(sites)),
            )
        defaults = {x.name: PRIORS[x.name] for x in self.blocks if x.labels is None}
        self.priors = choose_priors({"N": Reciprocal(), **defaults}, priors)
        if name == POOLED:
            self.priors = {**self.priors, "site_score": Normal(0, 1)}
        self.refuse_size_prior_with_groups()
        self.careful, self.is_bent, self.work = True, name == POOLED, 4 * len(self.units)

    @property
    def structure(self) -> Hashable:
        return self.name, len(self.sites)

    def inputs(self) -> dict[str, Array]:
        return self._inputs

    def start(self) -> Array:
        level = np.log(1.5 / self._inputs["in_all"].mean())
        return np.concatenate([[level, -1.5, -1], np.zeros(len(self.sites))])[: self.dimension]

    def _by_pass(
        self, xp: Backend, rates: Array, decline: Array | None, inputs: Mapping[str, Array]
    ) -> tuple[Array, Array]:
        """For rates by site: each pass's log chance among its site's catch, and log p0."""
        start, end = (
            log_left(xp, rates[..., inputs["site"]] * inputs[x], decline)
            for x in ("before", "after")
        )
        log_zero = log_left(xp, rates * inputs["in_all"], decline)
        return start + xp.log1mexp(end - start) - xp.log1mexp(log_zero)[
            ..., inputs["site"]
        ], log_zero

    def log_chances(
        self, xp: Backend, theta: Theta, inputs: Mapping[str, Array]
    ) -> tuple[Array, Array]:
        rates = theta["catchability"][..., None]
        if self.name == POOLED:
            rates = rates * xp.exp(theta["site_sd"][..., None] * theta["site_score"])
        decline = theta["decline"][..., None] if "decline" in theta else None
        cells, log_zero = self._by_pass(xp, rates, decline, inputs)
        return cells + inputs["log_share"][
            inputs["site"]
        ], log_zero if self.name == POOLED else log_zero[..., 0]

    def weigh(self, points: int = 12_000, rounds: int = 3) -> Weighted:
        return self._by_grid(4000) if self.name == POOLED else super().weigh(points, rounds)

    def _by_grid(self, count: int) -> Weighted:
        """Given the three shared parameters the sites are independent, so all can be summed."""
        rng, grids = np.random.default_rng(0), {x: np.linspace(*_GRIDS[x]) for x in _GRIDS}
        level, decline, spread = grids.values()
        of_site = self.units[:, None] * (
            self._inputs["site"][:, None] == np.arange(len(self.sites))
        )
        rates = np.exp(level)[:, None] * np.ones(len(self.sites))
        log_likelihood = np.array(
            [self._by_pass(NUMPY, rates, np.exp(x), self._inputs)[0] @ of_site for x in decline]
        )
        likelihood = np.exp(
            log_likelihood - log_likelihood.max(axis=(0, 1))
        )  # decline × level × site
        kernels = normalised(-(((level[:, None] - level) / np.exp(spread)[:, None, None]) ** 2) / 2)
        joint = np.array([np.log(x @ likelihood + 1e-300).sum(axis=-1) for x in kernels])
        log_prior = {
            x: self.priors[x].log_density(NUMPY, np.exp(at)) + at for x, at in grids.items()
        }
        joint += (
            log_prior["site_sd"][:, None, None]
            + log_prior["decline"][:, None]
            + log_prior["catchability"]
        )
        at_spread, at_decline, at_level = np.unravel_index(
            resample(rng, normalised(joint.ravel()), count), joint.shape
        )
        own = np.empty((count, len(self.sites)))
        for site in range(len(self.sites)):
            mass = np.cumsum(kernels[at_spread, at_level] * likelihood[at_decline, :, site], axis=1)
            own[:, site] = level[(mass < rng.random((count, 1)) * mass[:, -1:]).sum(axis=1)]
        own += (rng.random(own.shape) - 0.5) * (level[1] - level[0])
        scores = (own - level[at_level, None]) / np.exp(spread[at_spread, None])
        points = np.column_stack([level[at_level], decline[at_decline], spread[at_spread], scores])
        return Weighted(points, np.full(count, 1 / count), np.nan, -np.inf)
