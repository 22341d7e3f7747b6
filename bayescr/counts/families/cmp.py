"""Conway-Maxwell-Poisson: p(x) = λ^x / (x!^ν Z), with Z the sum of the numerators.

Yamsuan (2016), Population size estimation based upon Conway-Maxwell-Poisson distribution.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bayescr.counts.families.base import Family, Limit, Theta
from bayescr.counts.families.geometric import Geometric
from bayescr.inference.backend import NUMPY, Array, Backend, first_integer
from bayescr.inference.priors import Gamma, LogNormal

_DEPTH = 36.0  # terms this far below the largest, in logs, are under rounding error
_SUMMED_TERMS = 48
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_LOG_LARGEST_MODE = math.log(1e11)


def _log_term(xp: Backend, j: Array, log_lam: Array, nu: Array) -> Array:
    return j * log_lam - nu * xp.gammaln(j + 1.0)


def term_window(xp: Backend, log_lam: Array, nu: Array) -> tuple[Array, Array]:
    """The range of j ≥ 1 outside which the terms of Z are negligible.

    The log terms are concave in j, so beyond either end they fall at least geometrically.
    Bernstein's inequality gives the ends; Newton steps, which stay outside on a concave
    curve, then pull the upper one in.
    """
    nu = xp.maximum(nu, 1e-30)
    mode = xp.exp(xp.clip(log_lam / nu, 0.0, _LOG_LARGEST_MODE))
    reach = xp.sqrt(2 * (_DEPTH + nu) * mode / nu) + 1
    geometric = 2 + _DEPTH / xp.maximum(-log_lam, 1e-14)
    last = xp.minimum(mode + reach + 2 * _DEPTH / (3 * nu), geometric)
    floor = _log_term(xp, xp.floor(mode), log_lam, nu) - _DEPTH
    for _ in range(2):
        fall = xp.maximum(nu * xp.log(last + 0.5) - log_lam, 1e-14)
        last = xp.maximum(
            last - xp.maximum(floor - _log_term(xp, last, log_lam, nu), 0) / fall, mode
        )
    return xp.floor(xp.maximum(mode - reach, 1.0)), last


def _log_sum(xp: Backend, log_lam: Array, nu: Array, first: Array, last: Array) -> Array:
    """The window's first terms one by one; the rest, which vary slowly, by Euler-Maclaurin."""
    log_lam, nu, first, last = (value[..., None] for value in (log_lam, nu, first, last))
    head = _log_term(xp, first + np.arange(_SUMMED_TERMS), log_lam, nu)
    join = first + _SUMMED_TERMS - 0.5
    half = xp.maximum(last - join, 1e-9) / 2
    tail = _log_term(xp, join + half * (1 + _NODES), log_lam, nu) + xp.log(half * _WEIGHTS)
    total = xp.logsumexp(xp.concatenate([head, tail], axis=-1))
    slope = log_lam - nu * (xp.log(join + 0.5) + 1 / (24 * (join + 0.5) ** 2))
    third = slope**3 - 3 * slope * nu / (join + 0.5) + nu / (join + 0.5) ** 2
    at_join = xp.exp(xp.minimum(_log_term(xp, join, log_lam, nu) - total[..., None], 0))
    correction = xp.clip(at_join * (slope / 24 - 7 * third / 5760), -0.5, 0.5)
    return total + xp.log1p(correction[..., 0])


def log_normaliser(xp: Backend, log_lam: Array, nu: Array) -> Array:
    """log Z(λ, ν), at a cost that is bounded for any λ and ν."""
    if xp is not NUMPY:
        first, last = map(xp.no_gradient, term_window(xp, log_lam, nu))
        return xp.softplus(_log_sum(xp, log_lam, nu, first, last))
    log_lam, nu = np.broadcast_arrays(log_lam, nu)
    first, last = term_window(xp, log_lam, nu)
    total = np.full(log_lam.shape, np.nan)
    # Short windows, the usual case, share their factorials and need no integral.
    shorter = 0
    for length in (16, 32, 64, 160):
        short = (last > shorter) & (last <= length)
        if short.any():
            j = np.arange(1.0, length + 1)
            total[short] = xp.logsumexp(_log_term(xp, j, log_lam[short, None], nu[short, None]))
        shorter = length
    long = last > shorter
    if long.any():
        total[long] = _log_sum(xp, log_lam[long], nu[long], first[long], last[long])
    return xp.softplus(total)


def _log_lam(xp: Backend, level: Array, nu: Array) -> Array:
    """log λ for which the observed counts have a mean near 1 + exp(level), whatever ν."""
    return nu * xp.log(2 + xp.exp(level)) - xp.softplus(-level)


class ConwayMaxwellPoisson(Family):
    name = "ztcmp"
    title = "Conway-Maxwell-Poisson"
    assumes = "counts are more (ν < 1) or less (ν > 1) spread out than Poisson, by a power law"
    priors = {"lam": LogNormal(0, 1.5), "nu": Gamma(2, 2)}
    lower_limit = Limit(math.log(1e-6), "nu = 0 (the geometric limit)", becomes=Geometric())
    upper_limit = Limit(
        math.log(15), "nu runs to infinity: the counts vary too little to place the unseen class"
    )

    def log_pmf(self, xp: Backend, x: Array, theta: Theta) -> Array:
        log_lam, nu = xp.log(xp.asarray(theta["lam"])), xp.asarray(theta["nu"])
        return _log_term(xp, x, log_lam, nu) - log_normaliser(xp, log_lam, nu)

    def draw(self, rng: np.random.Generator, size: Any, theta: Theta) -> Array:
        """Rejection from the envelope that fits every log-concave law on the integers."""
        lam, nu = (np.broadcast_to(theta[name], size).ravel() for name in ("lam", "nu"))
        log_lam = np.log(lam)
        mode = np.floor(np.exp(np.minimum(log_lam / np.maximum(nu, 1e-30), _LOG_LARGEST_MODE)))
        peak = np.exp(self.log_pmf(NUMPY, mode.reshape(size), theta)).ravel()
        flat = 1 + peak / 2
        counts, left = np.zeros(len(lam)), np.arange(len(lam))
        while len(left):
            width, top = flat[left], mode[left]
            in_middle = rng.random(len(left)) < width / (1 + width)
            beyond = rng.exponential(size=len(left))
            distance = np.where(in_middle, width * rng.random(len(left)), width + beyond)
            x = top + rng.choice([-1, 1], len(left)) * np.round(distance / peak[left])
            terms = _log_term(NUMPY, np.maximum([x, top], 0), log_lam[left], nu[left])
            envelope = np.minimum(0, width - distance)
            kept = (x >= 0) & (envelope - rng.exponential(size=len(left)) <= terms[0] - terms[1])
            counts[left[kept]] = x[kept]
            left = left[~kept]
        return counts.astype(np.int64).reshape(size)

    def from_free(self, xp: Backend, free: Sequence[Array]) -> tuple[Theta, Array]:
        level, log_nu = free
        nu = xp.exp(log_nu)
        log_lam = _log_lam(xp, level, nu)
        stretch = nu * xp.sigmoid(level - math.log(2)) + xp.sigmoid(-level)
        return {"lam": xp.exp(log_lam), "nu": nu}, log_lam + xp.log(stretch) + log_nu

    def to_free(self, theta: Theta) -> list[Array]:
        log_lam, nu = np.log(theta["lam"]), theta["nu"]

        def level(tick: Array) -> Array:
            return tick * 1e-12 - 100

        none = np.zeros_like(log_lam)
        tick = first_integer(
            NUMPY, lambda tick: _log_lam(NUMPY, level(tick), nu) >= log_lam, none, none + 2e14
        )
        return [level(tick), np.log(nu)]
