"""Registers drawn from the priors of the regression, for calibration."""

from dataclasses import replace

import numpy as np

from bayescr.counts.calibration import LARGEST_TRIAL_COUNT, SEEN, until_seen
from bayescr.counts.families import get_family
from bayescr.records.arrays import Values
from bayescr.records.options import Options
from bayescr.records.simulation import Trial
from bayescr.regression import model as regression_model
from bayescr.regression.data import Register
from bayescr.regression.engines import stratum_sizes
from bayescr.regression.likelihood import Regression


def trial(name: str, groups: int, rng: np.random.Generator, options: Options) -> Trial | None:
    terms = np.column_stack([rng.normal(size=SEEN).clip(-2, 2), rng.integers(2, size=SEEN)])
    ones, zeros, labels = np.ones(SEEN), np.zeros(SEEN), [*map(str, range(groups))]
    group = np.arange(SEEN) % max(groups, 1)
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
    counts, size = until_seen(rng, family, model.theta(free, (effects - effects.mean())[group]))
    if counts.max() > LARGEST_TRIAL_COUNT:
        return None
    model = replace(model, data=replace(data, times=counts))
    sampled = regression_model.sample(model, priors, options)
    truth: dict[str, Values] = {"N": size, **model.coefficients(free)}
    draws = {"N": stratum_sizes(rng, model, sampled), **model.coefficients(sampled.free)}
    if sampled.group_sd is not None:
        truth["group_sd"], draws["group_sd"] = spread, sampled.group_sd
    return Trial(truth, draws, sampled.stats)
