"""Simulation-based calibration through NUTS.

Draw the truth from the prior and data from the truth. If the model and the sampler are right,
the truth's rank among the posterior draws is uniform. Data sets may be rejected for what they
show, since the posterior conditions on that, but never for the truth behind them.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from bayescr import progress
from bayescr.counts import model as count_model
from bayescr.counts.data import Frequencies
from bayescr.counts.families import FAMILIES, Family, Theta, get_family
from bayescr.counts.likelihood import Tables, chances_at
from bayescr.counts.posterior import CountModel
from bayescr.counts.ratios import PRIORS as RATIO_PRIORS
from bayescr.counts.ratios import RatioModel
from bayescr.inference import cell_graph, cells
from bayescr.inference.backend import NUMPY, Array
from bayescr.inference.size_priors import NegativeBinomial, Reciprocal
from bayescr.options import Options
from bayescr.regression import model as regression_model
from bayescr.regression.data import Register
from bayescr.regression.likelihood import Regression
from bayescr.regression.posterior import stratum_sizes
from bayescr.tracks import likelihood as track_likelihood
from bayescr.tracks import model as track_model
from bayescr.tracks.classical import metres_per_count
from bayescr.tracks.data import Plots, Traces, TrackSurvey
from bayescr.tracks.simulators import simulate_traces
from bayescr.twosample import model as two_sample_model
from bayescr.twosample.data import TwoSample

# The truth, the posterior draws of the same quantities, and the sampler's statistics.
Trial = tuple[dict[str, Array], dict[str, Array], dict[str, Array]] | None

RANKS = 100
_SEEN = 100
_LARGEST_COUNT = 300


def _until_seen(rng: np.random.Generator, family: Family, theta: Theta) -> tuple[Array, int]:
    """Meet units until `_SEEN` have been seen. Under the 1/N prior, the number met is N."""
    counts, met = np.zeros(_SEEN, dtype=np.int64), 0
    rows = {name: np.broadcast_to(value, _SEEN)[:, None] for name, value in theta.items()}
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
) -> Trial:
    model = CountModel.named(name, {"N": size_prior} if size_prior else None)
    theta = {key: x[0] for key, x in model.family.draw_prior(rng, 1, model.priors).items()}
    if size_prior:
        size = int(size_prior.draw(rng, 1, 1)[0])
        counts = model.family.draw(rng, size, theta)
    else:
        counts, size = _until_seen(rng, model.family, theta)
    if not 0 < counts.max() <= _LARGEST_COUNT:
        return None
    tables = Tables.of(Frequencies.from_counts(counts[counts > 0]))
    free, stats = count_model.sample(model, tables, options)
    free = free.reshape(options.total_draws, -1)
    missed = model.size_prior.draw_missed(
        rng, tables.seen[0], chances_at(model.family, free, tables)[1]
    )
    theta.pop("weight_2", None)  # it mirrors weight_1
    return {"N": size, **theta}, {"N": tables.seen[0] + missed, **model.theta(free)}, stats


def _average(share: float, rng: np.random.Generator, options: Options) -> Trial:
    blank = RatioModel(np.zeros(7), {"N": Reciprocal(), **RATIO_PRIORS}, share)
    free = blank.draw_prior(rng, 1)[0]
    log_cells, log_zero = blank.chances_at(free)
    model = replace(blank, units=rng.multinomial(_SEEN, np.exp(log_cells)).astype(float))
    if model.units[1:-1].sum() == 0:
        return None
    size = _SEEN + rng.negative_binomial(_SEEN, -np.expm1(log_zero))
    drawn, stats = cell_graph.sample(model, options)
    truth = {name: blank.parameters(NUMPY, free)[name] for name in RATIO_PRIORS}
    return {"N": size, **truth}, cells.variables(rng, model, drawn), stats


def _two_samples(replacement: bool, rng: np.random.Generator, options: Options) -> Trial:
    prior, marked, caught = NegativeBinomial(40, 25), 15, 12
    size = int(prior.draw(rng, marked, 1)[0])
    recaptured = np.count_nonzero(rng.choice(size, caught, replace=replacement) < marked)
    data = TwoSample(marked, caught, int(recaptured), replacement=replacement)
    sizes, stats = two_sample_model.sample(data, prior, options)
    return {"N": size}, {"N": sizes}, stats


def _tracks(rng: np.random.Generator, options: Options) -> Trial:
    plots = Plots(crossings=[0] * 40, rectangles=5)
    blank = TrackSurvey(area_ha=250, plots=plots, traces=Traces([1], [1]))
    priors = track_likelihood.priors_for(blank, None)
    truth = {name: prior.draw(rng, None) for name, prior in priors.items() if name != "K"}
    nightly, cv, shape = truth["L"], truth["cv"], truth["plot_shape"]
    crossings = rng.integers(1, 7, 19) * (rng.random(19) < rng.random())
    lengths, met = simulate_traces(
        19, crossings, mean_length_m=nightly, cv=cv, lengths="gamma", seed=rng
    )
    mean = truth["density"] * 5 * plots.rectangle_ha / metres_per_count(plots)
    tracks = rng.poisson(rng.gamma(shape, mean / shape, len(plots)))
    if tracks.max() > 10**5 or lengths.min() <= 0:
        return None
    survey = replace(blank, plots=replace(plots, crossings=2 * tracks), traces=Traces(lengths, met))
    truth["N"] = round(truth["density"] * 250 / nightly)
    return truth, *track_model.sample(survey, priors, options)


def _regression(name: str, groups: int, rng: np.random.Generator, options: Options) -> Trial:
    terms = np.column_stack([rng.normal(size=_SEEN).clip(-2, 2), rng.integers(2, size=_SEEN)])
    ones, zeros, labels = np.ones(_SEEN), np.zeros(_SEEN), [*map(str, range(groups))]
    group = np.arange(_SEEN) % max(groups, 1)
    pooling = "g" if groups else None
    data = Register(
        "", ones, ones, terms, ["x", "z"], zeros, pooling, labels, group, [], zeros, [], []
    )
    model = Regression.of(get_family(name), data)
    family, priors = model.family, regression_model.priors_for(model.family, data, None)
    own = np.ravel(family.to_free(family.draw_prior(rng, 1, priors)))
    free = np.append(own, priors["coefficients"].draw(rng, 2))
    spread = priors["group_sd"].draw(rng, None) if groups else 0
    effects = rng.normal(0, spread, max(groups, 1))
    counts, size = _until_seen(rng, family, model.theta(free, (effects - effects.mean())[group]))
    if counts.max() > _LARGEST_COUNT:
        return None
    model = replace(model, data=replace(data, times=counts))
    sampled = regression_model.sample(model, priors, options)
    truth = {"N": size, **model.coefficients(free)} | ({"group_sd": spread} if groups else {})
    draws = {"N": stratum_sizes(rng, model, sampled)[0], "group_sd": sampled.group_sd}
    return truth, draws | model.coefficients(sampled.free), sampled.stats


TRIALS: dict[str, Callable[[np.random.Generator, Options], Trial]] = {
    **{name: partial(_counts, name, None) for name in (*FAMILIES, "ztgeom-oi")},
    "average": partial(_average, 0.0),
    "average-share": partial(_average, 0.3),
    "ztnb-expert": partial(_counts, "ztnb", NegativeBinomial(300, 150)),
    "hypergeometric": partial(_two_samples, False),
    "binomial": partial(_two_samples, True),
    "rst": _tracks,
    "regression": partial(_regression, "ztnb", 0),
    "pooled-regression": partial(_regression, "ztp", 5),
}


def calibrate(
    name: str, replicates: int, rng: np.random.Generator
) -> tuple[dict[str, Array], Array]:
    """Each quantity's ranks, from 0 to RANKS − 1, and each fit's share of divergent draws."""
    ranks: dict[str, list[int]] = {}
    divergent: list[float] = []
    with progress.task(f"Calibrating {name}", replicates) as advance:
        while len(divergent) < replicates:
            trial = TRIALS[name](rng, Options(int(rng.integers(2**31)), draws=500, chains=2))
            if trial is None:
                continue
            truth, draws, stats = trial
            for quantity, value in truth.items():
                flat = draws[quantity].ravel()
                thinned = flat[np.linspace(0, len(flat) - 1, RANKS - 1).astype(int)]
                ties = rng.integers(np.count_nonzero(thinned == value) + 1)
                ranks.setdefault(quantity, []).append(int(np.count_nonzero(thinned < value) + ties))
            divergent.append(stats["diverging"].mean())
            advance()
    return {quantity: np.array(each) for quantity, each in ranks.items()}, np.array(divergent)
