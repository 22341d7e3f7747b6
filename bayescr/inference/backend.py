"""One set of array functions for NumPy and PyTensor, so that a formula is written once.

A formula takes the backend as its first argument, ``xp``.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np
from scipy import special

from bayescr.records.arrays import Array, Values

_BISECTIONS = 64
_SAME_NAME = (
    *("abs", "arange", "clip", "concatenate", "exp", "expm1", "floor", "log", "log1p"),
    *("logaddexp", "maximum", "minimum", "sqrt", "stack", "where", "zeros_like"),
)

Unary = Callable[[Values], Array]
Binary = Callable[[Values, Values], Array]
Ternary = Callable[[Values, Values, Values], Array]
Step = Callable[..., tuple[Array, Array]]  # narrows (low, high), given further arrays


class Joiner(Protocol):
    def __call__(self, parts: Sequence[Array], /, axis: int = 0) -> Array: ...


class Narrower(Protocol):
    def __call__(
        self, step: Step, low: Array, high: Array, *given: Values
    ) -> tuple[Array, Array]: ...


@dataclass(frozen=True)
class Backend:
    abs: Unary
    arange: Binary
    asarray: Unary
    betainc: Ternary
    clip: Ternary
    concatenate: Joiner
    exp: Unary
    expm1: Unary
    floor: Unary
    gammaln: Unary
    log: Unary
    log1mexp: Unary
    log1p: Unary
    log_rising: Binary
    logaddexp: Binary
    logsumexp: Callable[[Array], Array]  # over the last axis
    maximum: Binary
    minimum: Binary
    narrow: Narrower
    no_gradient: Callable[[Array], Array]
    product: Callable[[Array, Array], Array]  # of a matrix and vectors along the last axis
    sigmoid: Unary
    softplus: Unary
    sqrt: Unary
    stack: Joiner
    where: Ternary
    zeros_like: Unary


def _logsumexp(values: Array) -> Array:
    peak = np.max(values, axis=-1, keepdims=True)
    peak = np.where(np.isfinite(peak), peak, 0.0)
    shifted = values - peak
    with np.errstate(divide="ignore"):
        return np.log(np.exp(shifted, out=shifted).sum(axis=-1)) + peak[..., 0]


def _log1mexp(x: Values) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def _log_rising(start: Values, steps: Values) -> Array:
    """log Γ(start + steps) − log Γ(start), without cancellation at a large start."""
    plain = special.gammaln(start + steps) - special.gammaln(start)
    if not np.any(start > 100):
        return plain

    def stirling_rest(z: Array) -> Array:
        return (1 / 12 - (1 / 360 - 1 / (1260 * z * z)) / (z * z)) / z

    large = np.maximum(start, 100.0)
    series = (large - 0.5) * np.log1p(steps / large) + steps * (np.log(large + steps) - 1)
    return np.where(
        start > 100, series + stirling_rest(large + steps) - stirling_rest(large), plain
    )


def _narrow(step: Step, low: Array, high: Array, *given: Values) -> tuple[Array, Array]:
    for _ in range(_BISECTIONS):
        narrowed = step(low, high, *given)
        if np.array_equal(narrowed[0], low) and np.array_equal(narrowed[1], high):
            break
        low, high = narrowed
    return low, high


NUMPY = Backend(
    **{name: getattr(np, name) for name in _SAME_NAME},
    asarray=lambda x: np.asarray(x, dtype=float),
    gammaln=special.gammaln,
    betainc=special.betainc,
    product=lambda matrix, vectors: vectors @ np.transpose(matrix),
    sigmoid=special.expit,
    softplus=lambda x: np.logaddexp(0.0, x),
    logsumexp=_logsumexp,
    log1mexp=_log1mexp,
    log_rising=_log_rising,
    no_gradient=lambda x: x,
    narrow=_narrow,
)


@cache
def symbolic() -> Backend:
    import pytensor
    import pytensor.tensor as pt

    def logsumexp(values: Array) -> Array:
        peak = pytensor.gradient.disconnected_grad(pt.maximum(values.max(axis=-1), -1e35))
        return pt.log(pt.exp(values - peak[..., None]).sum(axis=-1)) + peak

    def narrow(step: Step, low: Array, high: Array, *given: Values) -> tuple[Array, Array]:
        lows, highs = pytensor.scan(
            step,
            outputs_info=[low, high],
            non_sequences=given,
            n_steps=_BISECTIONS,
            return_updates=False,
        )
        return lows[-1], highs[-1]

    return Backend(
        **{name: getattr(pt, name) for name in _SAME_NAME},
        asarray=lambda x: pt.as_tensor_variable(x).astype("float64"),
        gammaln=pt.gammaln,
        betainc=pt.betainc,
        product=lambda matrix, vectors: (matrix * vectors[..., None, :]).sum(
            axis=-1
        ),  # needs no BLAS
        sigmoid=pt.sigmoid,
        softplus=pt.softplus,
        logsumexp=logsumexp,
        log1mexp=pt.log1mexp,
        log_rising=lambda start, steps: pt.gammaln(start + steps) - pt.gammaln(start),
        no_gradient=pytensor.gradient.disconnected_grad,
        narrow=narrow,
    )


def first_integer(
    xp: Backend, reached: Callable[..., Array], low: Values, high: Values, *given: Values
) -> Array:
    """The least whole number in low..high at which a monotone condition holds, by bisection.

    Tensors that the condition needs must come through `given`, to stay outside PyTensor's loop.
    """

    def halve(below: Array, above: Array, *given: Array) -> tuple[Array, Array]:
        # The geometric middle suits ranges over many orders of magnitude.
        middle = xp.clip(xp.floor(xp.sqrt((below + 1) * (above + 1))) - 1, below, above - 1)
        middle = xp.maximum(middle, below)
        done = reached(middle, *given)
        return xp.where(done, below, xp.minimum(middle + 1, above)), xp.where(done, middle, above)

    return xp.narrow(halve, xp.asarray(low), xp.asarray(high), *given)[1]
