"""Every difference between PyMC 5 with ArviZ 0.x and PyMC 6 with ArviZ 1."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from bayescr.inference.backend import Array


@cache
def arviz() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces ArviZ 1 once a day
        import arviz
    return arviz


def _is_legacy() -> bool:
    return arviz().__version__.startswith("0.")


@contextmanager
def safe_numba() -> Iterator[None]:
    """Compile without in-place element-wise operations.

    With them, PyTensor 2.38's Numba back end gets the mixtures' gradients wrong. nutpie asks for
    the mode by name, so the named mode is what has to change.
    """
    from pytensor.compile.mode import predefined_modes

    usual = predefined_modes["NUMBA"]
    predefined_modes["NUMBA"] = usual.excluding("inplace_elemwise")
    try:
        yield
    finally:
        predefined_modes["NUMBA"] = usual


def as_idata(datasets: dict[str, Any]) -> Any:
    if _is_legacy():
        return arviz().InferenceData(**datasets)
    import xarray as xr

    return xr.DataTree.from_dict(datasets)


def pointwise_loo(log_likelihood: Array) -> tuple[Array, Array]:
    """PSIS-LOO elpd and Pareto k for each column of draws × observations."""
    import xarray as xr

    # ArviZ 1 refuses a constant column, for which leaving one out changes nothing.
    varies = np.ptp(log_likelihood, axis=0) > 1e-9
    elpd, pareto_k = log_likelihood[0].copy(), np.zeros(log_likelihood.shape[1])
    if varies.any():
        group = xr.Dataset({"unit": (("chain", "draw", "row"), log_likelihood[None, :, varies])})
        idata = as_idata({"posterior": group, "log_likelihood": group})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pareto k is returned, and reported in words
            loo = arviz().loo(idata, pointwise=True, reff=1.0)
        elpd[varies] = loo.loo_i if _is_legacy() else loo.elpd_i
        pareto_k[varies] = loo.pareto_k
    return elpd, pareto_k


def chain_plot(kind: str, idata: Any, names: list[str]) -> Any:
    """ArviZ's trace or rank plot, as an array of matplotlib axes."""
    draw = getattr(arviz(), f"plot_{kind}")
    if _is_legacy():
        width = 9 if kind == "trace" else 3.2 * min(len(names), 3)
        rows = len(names) if kind == "trace" else -(-len(names) // 3)
        layout = {"figsize": (width, 2.2 * rows), "layout": "constrained"}
        return np.asarray(draw(idata, var_names=names, backend_kwargs=layout))
    collection = draw(idata, var_names=names, backend="matplotlib")
    return np.array(collection.viz["figure"].item().axes, dtype=object)
