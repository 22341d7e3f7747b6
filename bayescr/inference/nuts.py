"""The pymc engine: NUTS through nutpie, compiling each kind of model once."""

import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayescr import progress
from bayescr.errors import FitError
from bayescr.inference import compat
from bayescr.records.arrays import Array, PymcModel
from bayescr.records.options import Options

_KEPT_MODELS = 32
_WARM_UP = 600
_STATISTICS = {
    "diverging": "diverging",
    "energy": "energy",
    "logp": "lp",
    "n_steps": "n_steps",
    "step_size": "step_size",
}
_compiled: dict[Hashable, Any] = {}


@dataclass(frozen=True)
class Chains:
    values: dict[str, Array]
    stats: dict[str, Array]

    def thinned(self, step: int) -> "Chains":
        """Every `step`th draw. A divergence in a dropped move still marks the draw that is kept."""
        kept = slice(step - 1, None, step)
        stats = {name: values[:, kept] for name, values in self.stats.items()}
        diverging = self.stats["diverging"]
        stats["diverging"] = diverging.reshape(len(diverging), -1, step).max(axis=-1)
        return Chains({name: values[:, kept] for name, values in self.values.items()}, stats)


@contextmanager
def quiet_backend() -> Iterator[None]:
    """Silence notices about PyTensor's back ends, on which the user cannot act."""
    compat.arviz()
    with warnings.catch_warnings():
        for notice in (".*could not link to a BLAS", ".*Cannot cache compiled", ".*object mode"):
            warnings.filterwarnings("ignore", notice)
        warnings.filterwarnings("ignore", ".*is faster on contiguous arrays|Loop fusion failed")
        yield


def _compile(build: Callable[[], PymcModel]) -> Any:
    with progress.task("Compiling the model"), quiet_backend():
        import nutpie
        import pytensor

        model = build()
        model.check_bounds = False  # the transforms keep parameters valid; checks slow the compile
        # Only starting points use the default mode, and Python is quickest to those.
        with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""), compat.safe_numba():
            return nutpie.compile_pymc_model(model, var_names=[rv.name for rv in model.free_RVs])


def sample(
    structure: Hashable,
    build: Callable[[], PymcModel],
    inputs: Mapping[str, Array],
    options: Options,
    target_accept: float = 0.85,
    moves_per_draw: int = 1,
) -> Chains:
    """Sample the free variables of `build()`, with its `pm.Data` set to `inputs`.

    `structure` must capture everything about the model that is not in `inputs`, and the
    model must use every input.
    """
    compiled = _compiled.pop(structure, None) or _compile(build)
    _compiled[structure] = compiled
    if len(_compiled) > _KEPT_MODELS:
        del _compiled[next(iter(_compiled))]
    import nutpie

    try:
        with progress.task("Sampling"), quiet_backend():
            trace = nutpie.sample(
                compiled.with_data(**inputs),
                draws=options.draws * moves_per_draw,
                tune=_WARM_UP,
                chains=options.chains,
                seed=int(np.random.SeedSequence(options.seed).generate_state(1)[0]),
                target_accept=target_accept,
                save_warmup=False,
                progress_bar=False,
                blocking=False,
            )
            trace = _wait(trace)
    except RuntimeError as error:
        raise FitError(f"the sampler stopped: {str(error).splitlines()[0]}") from error
    every_move = Chains(
        {name: np.asarray(values) for name, values in trace.posterior.data_vars.items()},
        {ours: np.asarray(trace.sample_stats[theirs]) for theirs, ours in _STATISTICS.items()},
    )
    return every_move.thinned(moves_per_draw)


def _wait(sampler: Any) -> Any:
    """Unlike nutpie's blocking call, let Ctrl-C stop the run and not return half a trace."""
    try:
        return sampler.wait()
    except KeyboardInterrupt:
        sampler.abort()
        raise
