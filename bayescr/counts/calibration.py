"""Data sets drawn from the priors of the count models, for calibration."""

from dataclasses import replace
from functools import partial

import numpy as np

from bayescr.contract import RunTrial
from bayescr.counts import model as count_model
from bayescr.counts.data import Frequencies
from bayescr.counts.families import FAMILIES
from bayescr.counts.families.base import Family
from bayescr.counts.likelihood import Tables, chances_at
from bayescr.counts.posterior import CountModel
from bayescr.counts.ratios import PRIORS as RATIO_PRIORS
from bayescr.counts.ratios import RatioModel
from bayescr.inference import cell_graph, cells
from bayescr.inference.backend import NUMPY
from bayescr.inference.size_priors import NegativeBinomial, Reciprocal
from bayescr.records.arrays import Array, Theta
from bayescr.records.options import Options
from bayescr.records.simulation import Trial

SEEN = 100
LARGEST_TRIAL_COUNT = 300


def until_seen(rng: np.random.Generator, family: Family, theta: Theta) -> tuple[Array, int]:
    """Meet units until `SEEN` have been seen. Under the 1/N prior, the number met is N."""
    counts, met = np.zeros(SEEN, dtype=np.int64), 0
    rows = {name: np.broadcast_to(value, SEEN)[:, None] for name, value in theta.items()}
    tries = 4
    while len(left := np.flatnonzero(counts == 0)):
        drawn = family.draw(rng, (len(left), tries), {name: x[left] for name, x in rows.items()})
        first = (drawn > 0).argmax(axis=1)
        counts[left] = drawn[np.arange(len(left)), first]
        met += np.where(counts[left] > 0, first + 1, tries).sum()
        tries = min(4 * tries, 2**14)
    return counts, met


def _counts(
    name: str, size_prior: NegativeBinomial | None, rng: np.random.Generator, options: Options
) -> Trial | None:
    model = CountModel.named(name, {"N": size_prior} if size_prior else None)
    theta = {key: x[0] for key, x in model.family.draw_prior(rng, 1, model.priors).items()}
    if size_prior:
        size = int(size_prior.draw(rng, 1, 1)[0])
        counts = model.family.draw(rng, size, theta)
    else:
        counts, size = until_seen(rng, model.family, theta)
    if not 0 < counts.max() <= LARGEST_TRIAL_COUNT:
        return None
    tables = Tables.of(Frequencies.from_counts(counts[counts > 0]))
    free, stats = count_model.sample(model, tables, options)
    free = free.reshape(options.total_draws, -1)
    missed = model.size_prior.draw_missed(
        rng, tables.seen[0], chances_at(model.family, free, tables)[1]
    )
    theta.pop("weight_2", None)  # it mirrors weight_1
    return Trial({"N": size, **theta}, {"N": tables.seen[0] + missed, **model.theta(free)}, stats)


def _average(share: float, rng: np.random.Generator, options: Options) -> Trial | None:
    blank = RatioModel(np.zeros(7), {"N": Reciprocal(), **RATIO_PRIORS}, share)
    free = blank.draw_prior(rng, 1)[0]
    log_cells, log_zero = blank.chances_at(free)
    model = replace(blank, units=rng.multinomial(SEEN, np.exp(log_cells)).astype(float))
    if model.units[1:-1].sum() == 0:
        return None
    size = SEEN + rng.negative_binomial(SEEN, -np.expm1(log_zero))
    drawn, stats = cell_graph.sample(model, options)
    truth = {name: blank.parameters(NUMPY, free)[name] for name in RATIO_PRIORS}
    return Trial({"N": size, **truth}, cells.variables(rng, model, drawn), stats)


TRIALS: dict[str, RunTrial] = {
    **{name: partial(_counts, name, None) for name in (*FAMILIES, "ztgeom-oi")},
    "average": partial(_average, 0.0),
    "average-share": partial(_average, 0.3),
    "ztnb-expert": partial(_counts, "ztnb", NegativeBinomial(300, 150)),
}
