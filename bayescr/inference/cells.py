"""Models in which each unit falls into one cell, and the cell "never seen" is hidden.

A model gives the chances of the cells among the seen, and the chance p0 of being missed. The
posterior of N, the PyMC model and the quick engine all follow from that.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from bayescr.inference import importance
from bayescr.inference.backend import NUMPY, Backend
from bayescr.inference.optimise import polished
from bayescr.inference.priors import Priors
from bayescr.inference.size_law import SizeLaw
from bayescr.inference.size_priors import SizePrior
from bayescr.records.arrays import Array, Theta

LEAST_SEEN = 1e-10  # a smaller chance of being seen is lost to rounding in 1 − p0


class CellModel(ABC):
    """Engines work on a vector of *free* coordinates, which range over all real numbers."""

    priors: Priors
    units: Array  # how many were seen in each cell
    # Mixtures and the like bend the posterior, which takes NUTS smaller steps and more of them.
    is_bent = False

    @property
    def size_prior(self) -> SizePrior:
        return self.priors["N"]

    @property
    def seen(self) -> float:
        return float(self.units.sum())

    @property
    @abstractmethod
    def structure(self) -> Hashable:
        """Everything about the model that is not in its units, priors or inputs."""

    def inputs(self) -> dict[str, Array]:
        """Data besides the units. New values of them need no new compile."""
        return {}

    @abstractmethod
    def start(self) -> Array:
        """Free coordinates from which to search for the mode."""

    @abstractmethod
    def parameters(self, xp: Backend, free: Array) -> Theta:
        """The named parameters, for free vectors along the last axis."""

    @abstractmethod
    def log_prior(self, xp: Backend, free: Array) -> Array: ...

    @abstractmethod
    def draw_prior(self, rng: np.random.Generator, count: int) -> Array: ...

    @abstractmethod
    def log_chances(
        self, xp: Backend, theta: Theta, inputs: Mapping[str, Array]
    ) -> tuple[Array, Array]:
        """Log chance of each cell given that a unit is seen, and log p0."""

    def chances_at(self, free: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            return self.log_chances(NUMPY, self.parameters(NUMPY, free), self.inputs())

    def log_density(self, free: Array) -> Array:
        """The unnormalised log posterior, with N summed out."""
        cells, log_zero = self.chances_at(free)
        with np.errstate(all="ignore"):
            of_size = self.size_prior.log_marginal(NUMPY, self.seen, log_zero)
            total = cells @ self.units + self.log_prior(NUMPY, free) + of_size
        return np.where(np.isfinite(total) & (log_zero < -LEAST_SEEN), total, -np.inf)

    def laplace(self) -> tuple[Array, Array]:
        """The mode, and the covariance that the curvature there implies."""
        start = self.start()
        return polished(self.log_density, *polished(self.log_density, start, None))


@dataclass(frozen=True)
class CellPosterior:
    model: CellModel
    weighted: importance.Weighted
    log_zero: Array

    @classmethod
    def of(cls, model: CellModel, points: int, rounds: int = 10) -> "CellPosterior":
        weighted = importance.sample(model.log_density, *model.laplace(), points, rounds)
        log_zero = np.where(weighted.weights > 0, model.chances_at(weighted.points)[1], -1.0)
        return cls(model, weighted, log_zero)

    def size_law(self) -> SizeLaw:
        model = self.model
        law = SizeLaw(model.size_prior, model.seen, self.log_zero, self.weighted.weights)
        return law.condensed()

    def draws(self, rng: np.random.Generator, count: int) -> Array:
        weighted = self.weighted
        return weighted.points[rng.choice(len(weighted.points), count, p=weighted.weights)]


def variables(rng: np.random.Generator, model: CellModel, free: Array) -> Theta:
    """N, the parameters and p0 for draws of the free coordinates."""
    log_zero = model.chances_at(free)[1]
    sizes = int(model.seen) + model.size_prior.draw_missed(rng, model.seen, log_zero)
    return {"N": sizes, **model.parameters(NUMPY, free), "p0": np.exp(log_zero)}
