"""`run_study`: estimators against known populations."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from bayescr import progress
from bayescr.errors import InputError, one_of, whole_number
from bayescr.inference.backend import Array
from bayescr.options import Options, settle_seed
from bayescr.results import Row, plain
from bayescr.study import estimators as methods
from bayescr.study import executors, scoring
from bayescr.study.checkpoint import Tally, read_checkpoint
from bayescr.study.designs import Design, Scenario, crossed, named_design, own_function
from bayescr.study.populations import TWO_SAMPLES, Population, parse_populations
from bayescr.twosample.planning import ESTIMATORS as TWO_SAMPLE_ESTIMATORS
from bayescr.twosample.planning import performance

if TYPE_CHECKING:
    import pandas as pd

# Fixed, because each batch has its own random stream: results then ignore the number of workers.
BATCH = 1000
_DEFAULT_ESTIMATORS = ("chao", "zelterman", "ztp", "ztnb")


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A study's results. `table` has one row for each population, size and estimator."""

    table: "pd.DataFrame"
    seed: int
    ci_prob: float
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> Row:
        rows = self.table.to_dict("records")
        return plain(
            {"seed": self.seed, "ci_prob": self.ci_prob, "results": rows, "warnings": self.warnings}
        )

    def plot(self, measures: str | Sequence[str] | None = None) -> Any:
        """One panel for each measure, with bars of two Monte Carlo errors; returns the axes."""
        from bayescr.report.study_plots import plot_study

        return plot_study(self, [measures] if isinstance(measures, str) else measures)

    def __repr__(self) -> str:
        from bayescr.report.study_tables import study_text

        return study_text(self)


@dataclass(frozen=True)
class _Batch:
    scenario: Scenario
    number: int
    replicates: int
    estimators: tuple[Any, ...]
    options: Options


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _run_batch(batch: _Batch) -> tuple[Array, list[str]]:
    population, size = batch.scenario

    def stream(purpose: str) -> np.random.Generator:
        # Keyed by name, so that adding a scenario or an estimator leaves the others as they were.
        name = zlib.crc32(f"{population} {size} {purpose}".encode())
        return np.random.default_rng([batch.options.seed, name, batch.number])

    with _thread_pools().limit(limits=1):
        tables = population._tables(stream(""), size, batch.replicates)
        found = [
            methods.apply(stream(methods.name_of(each)), each, tables, batch.options)
            for each in batch.estimators
        ]
    return np.array([scoring.sums(each, size) for each in found]), [each.error for each in found]


def _batches(design: Design, options: Options) -> Iterator[_Batch]:
    for scenario in design.scenarios:
        for number, start in enumerate(range(0, design.replicates, BATCH)):
            yield _Batch(
                scenario, number, min(BATCH, design.replicates - start), design.estimators, options
            )


def _row(scenario: Scenario, estimator: str) -> Row:
    population, size = scenario
    return {"population": str(population), "size": size, "estimator": estimator}


def _simulate(
    design: Design, options: Options, workers: int, scheduler: Any, checkpoint: Any, saved: Row
) -> tuple[list[Row], list[str]]:
    names = [*map(methods.name_of, design.estimators)]
    identity = {
        "scenarios": [f"{population} {size}" for population, size in design.scenarios],
        "estimators": names,
        "replicates": design.replicates,
        "seed": options.seed,
        "intervals": [options.interval, options.ci_prob],
    }
    tally = Tally.start(
        identity, checkpoint, saved, (len(design.scenarios), len(names), scoring.SUMS)
    )
    warnings = []
    if tally.version == 1 and "average" in names:
        names = ["family-average" if name == "average" else name for name in names]
        runs = ["family-average" if each == "average" else each for each in design.estimators]
        design = replace(design, estimators=tuple(runs))
        warnings.append(
            "This checkpoint's average is today's family-average, and is shown under that name. "
            "For the corrected average, start a new checkpoint."
        )
    per_scenario = -(-design.replicates // BATCH)
    done, total = tally.state[0], per_scenario * len(design.scenarios)
    tasks = islice(_batches(design, options), done, None)
    if scheduler is None:
        results = executors.locally(_run_batch, tasks, workers if total - done > 1 else 1)
    else:
        results = executors.on_cluster(_run_batch, tasks, scheduler)
    try:
        with progress.task("Simulating", total - done) as advance, closing(results):
            for number, (sums, errors) in enumerate(results, start=done):
                tally.add(number // per_scenario, sums, errors)
                advance()
    finally:
        if tally.state[0] > done:
            tally.write()
    _, totals, errors = tally.state
    rows = [
        _row(scenario, name) | scoring.measures(sums, scenario[1])
        for scenario, by_estimator in zip(design.scenarios, totals, strict=True)
        for name, sums in zip(names, by_estimator, strict=True)
    ]
    failures = zip(names, errors, strict=True)
    return rows, warnings + [
        f"{name} failed on some replicates, first with {error}" for name, error in failures if error
    ]


def _enumerate(design: Design, options: Options) -> list[Row]:
    """Two-sample studies need no simulation, so their Monte Carlo errors are zero."""
    rows = []
    with progress.task("Enumerating", len(design.scenarios)) as advance:
        for scenario in design.scenarios:
            population, size = scenario
            how = {
                "estimators": design.estimators,
                "interval": options.interval,
                "ci_prob": options.ci_prob,
            }
            for exact in performance(size, **population.parameters, **how).itertuples():
                measures = {
                    "bias": exact.bias / size,
                    "variance": (exact.rmse**2 - exact.bias**2) / size**2,
                    "rmse": exact.rmse / size,
                    "coverage": exact.coverage,
                    "width": exact.width / size,
                    "no_estimate": exact.no_recaptures,
                }
                row = _row(scenario, exact.estimator) | {"replicates": 0, "mean": exact.mean}
                for name, value in measures.items():
                    row |= {name: value, f"{name}_se": 0.0}
                rows.append(row)
            advance()
    return rows


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]


def _design(populations: Any, sizes: Any) -> Design:
    if isinstance(populations, PathLike) or (
        # A population ends in its brackets; a path may hold some, as in "copy (2).toml".
        isinstance(populations, str) and not populations.rstrip().endswith(")")
    ):
        design = named_design(populations)
        if sizes is None:
            return design
        populations = list({str(each): each for each, _ in design.scenarios}.values())
        return replace(design, scenarios=crossed(populations, _listed(sizes)))
    if sizes is None:
        raise InputError("Give the population sizes to simulate (--size 250,1000).")
    listed: list[Population] = []
    for each in _listed(populations):
        if isinstance(each, Population):
            listed.append(each)
        else:
            listed += [Population(each)] if callable(each) else parse_populations(str(each))
    return Design(crossed(listed, _listed(sizes)))


def run_study(
    populations: Any,
    sizes: int | Sequence[int] | None = None,
    estimators: Any = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    ci_prob: float = 0.95,
    interval: str = "lognormal",
    workers: int | None = None,
    scheduler: Any = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Study:
    """Measure estimators' bias, error and coverage on populations of known size.

    Parameters
    ----------
    populations
        One or more `Population`; or a preset (``wongprachan``, ``yamsuan``, ``mingoti``,
        ``heterogeneous``) or a TOML file, whose settings the other arguments override.
    estimators
        Classical methods, ``average``, ``family-average``, ``bayes-`` before a family, or your own
        functions from `Frequencies` to an estimate or ``(estimate, lower, upper)``.
    workers, scheduler
        Processes on this machine (all cores by default), or a Dask address or client. The
        results for a seed are the same either way.
    checkpoint
        A file that records progress. Running the same study again resumes from it.
    """
    import pandas as pd

    design, saved = _design(populations, sizes), read_checkpoint(checkpoint)
    scenarios = [
        (each, whole_number(size, "A size", least=1, most=10**10))
        for each, size in design.scenarios
    ]
    kinds = {each.law == TWO_SAMPLES for each, _ in scenarios}
    if len(kinds) != 1:
        raise InputError(
            "A study needs populations and sizes: of repeated counts or of two samples, not both."
        )
    usual = TWO_SAMPLE_ESTIMATORS if True in kinds else _DEFAULT_ESTIMATORS
    chosen = tuple(map(own_function, _listed(estimators or design.estimators or usual)))
    if len({*map(str, map(methods.name_of, chosen))}) < len(chosen):
        raise InputError("Two estimators have the same name. Give each function its own.")
    count = whole_number(
        design.replicates if replicates is None else replicates, "replicates", least=2
    )
    design = replace(design, scenarios=scenarios, estimators=chosen, replicates=count)
    seeds = (seed, design.seed, saved.get("study", {}).get("seed"))
    options = Options(
        settle_seed(next((each for each in seeds if each is not None), None)),
        ci_prob=ci_prob,
        interval=one_of(interval, ("lognormal", "wald"), "interval for a study"),
    )
    if True in kinds:
        return Study(pd.DataFrame(_enumerate(design, options)), options.seed, ci_prob)
    for each in chosen:
        methods.validate(each)
    processes = -1 if workers is None else whole_number(workers, "workers", least=1, most=1024)
    rows, warnings = _simulate(design, options, processes, scheduler, checkpoint, saved)
    return Study(pd.DataFrame(rows), options.seed, ci_prob, tuple(warnings))
