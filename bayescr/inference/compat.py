"""Every difference between PyMC 5 with ArviZ 0.x and PyMC 6 with ArviZ 1."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from bayescr.lazy import xr
from bayescr.records.arrays import Array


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
    return xr.DataTree.from_dict(datasets)


def pointwise_loo(log_likelihood: Array) -> tuple[Array, Array]:
    """PSIS-LOO elpd and Pareto k for each column of draws × observations."""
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


def chain_plot(kind: str, variables: dict[str, Array]) -> Array:
    """ArviZ's trace or rank plot, as an array of matplotlib axes."""
    # As whole numbers, N would get a tick for every bar.
    posterior = xr.Dataset({name: (("chain", "draw"), 1.0 * x) for name, x in variables.items()})
    posterior = posterior.assign_coords({dim: range(n) for dim, n in posterior.sizes.items()})
    idata, names = as_idata({"posterior": posterior}), list(variables)
    draw = getattr(arviz(), f"plot_{kind}")
    columns = 2 if kind == "trace" else min(len(names), 3)
    rows = len(names) if kind == "trace" else -(-len(names) // 3)
    figure = {"figsize": (9, 2.3 * rows), "layout": "constrained"}
    options: dict[str, Any]
    if _is_legacy():
        options = {"compact": False} if kind == "trace" else {"grid": (rows, columns)}
        axes = np.asarray(draw(idata, backend_kwargs=figure, **options))
    else:
        figure["figsize"] = (9, 2.3 * -(-len(names) // 3))
        # Without thinning, its test of the ranks flags chains that are sound.
        options = {"thin": True} if kind == "rank" else {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # from ArviZ's own use of xarray
            collection = draw(
                idata,
                backend="matplotlib",
                col_wrap=min(len(names), 3),
                figure_kwargs=figure,
                **options,
            )
        axes = np.array(collection.viz["figure"].item().axes, dtype=object)
    for ax in axes.flat:
        ax.tick_params(labelsize=9)
        for text in (ax.title, ax.xaxis.label, ax.yaxis.label):
            text.set_fontsize(10)
    return axes
