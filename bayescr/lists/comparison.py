"""`compare` for lists."""

from dataclasses import replace

import numpy as np

from bayescr.contract import Models
from bayescr.counts import pooling
from bayescr.errors import FitError
from bayescr.inference import cell_fit, diagnostics, doubt
from bayescr.inference.backend import NUMPY
from bayescr.inference.cell_fit import CellFit
from bayescr.lists import analysis, checks, latent, loglinear
from bayescr.lists.average import Allowance
from bayescr.lists.data import Cells, Lists
from bayescr.lists.loglinear import INDEPENDENCE, SHRUNK, LogLinear
from bayescr.records.analysis import Analysis
from bayescr.records.draws import Draws
from bayescr.records.estimates import Estimate
from bayescr.records.options import Options

_PARAMETERS = ("N", "doubt", *loglinear.PRIORS, *latent.PRIORS)
_AVERAGE = (
    "The average shrinks the lists' interactions, and adds a doubt about the dependence that no "
    f"data can show; {doubt.WITHOUT} leaves that out."
)


def _beside(data: Lists, name: str, options: Options) -> Estimate:
    """A prior given for a parameter applies to every model that has it."""
    plain = data if name == SHRUNK else analysis.without_terms(data)
    known = analysis.model_for(plain, name).public_priors
    model = analysis.model_for(
        plain, name, {key: x for key, x in (options.priors or {}).items() if key in known}
    )
    fitted = cell_fit.fit(model, options)
    sizes = fitted.sizes(np.random.default_rng([options.seed, 3])).sum(axis=-1)
    blind = analysis.blindness(Cells.of(data))
    found = cell_fit.judged(
        name, sizes, fitted.stretches(), model.size_prior, model.seen, options, blind
    )[0]
    return diagnostics.withdraw_if_failed(
        found, diagnostics.of_draws({"N": sizes}, fitted.stats, {})
    )


def _typical_log_sd(fitted: CellFit) -> float:
    return float(np.log(np.median(fitted.model.parameters(NUMPY, fitted.flat)["pair_sd"])))


def _compared(data: Lists, names: list[str], options: Options) -> Analysis:
    prior, options = doubt.take_prior(options)
    cells, rng = Cells.of(data), np.random.default_rng([options.seed, 1])
    others = {*latent.PRIORS, "interaction"} - {"list_effect"}
    own = {key: x for key, x in (options.priors or {}).items() if key not in others}
    model = analysis.model_for(analysis.without_terms(data), SHRUNK, own)
    assert isinstance(model, LogLinear)
    analysis.require_overlap(model, cells)
    fitted = cell_fit.fit(model, options)
    bare, (sizes, kept) = fitted.sizes(rng), Allowance().sizes(rng, fitted, cells, prior)
    sizes, arguments = (
        sizes.reshape(bare.shape),
        (model.size_prior, model.seen, options, analysis.blindness(cells)),
    )
    lead, table = cell_fit.judged(
        "average", sizes.sum(axis=-1), fitted.stretches()[:, kept], *arguments
    )
    without = cell_fit.judged(doubt.WITHOUT, bare.sum(axis=-1), fitted.stretches(), *arguments)[0]
    draws = Draws.of({"N": sizes.sum(axis=-1), "N_without_doubt": bare.sum(axis=-1)}, fitted.stats)
    if cells.strata:
        draws.add("posterior", "N_by_stratum", sizes, stratum=[*cells.strata])
    checked = cell_fit.checked(fitted, cell_fit.draws_of(fitted, bare))
    tables, p_value, misfit = analysis.checked_fit(fitted, cells, bare.sum(axis=-1), options)
    if table:
        tables["strata"] = cell_fit.strata_rows(
            cells.strata, model.seen_by_group, "average", sizes, options
        )
    if table and cells.width > 2:
        tables["other_lists"] = checks.with_other_lists(
            cells, _typical_log_sd(fitted), replace(options, priors=model.public_priors)
        )
    warnings, notes = analysis.about_lists(data)
    return Analysis(
        data,
        (
            *(diagnostics.withdraw_if_failed(x, checked) for x in (lead, without)),
            *(
                replace(without, method=x)
                if x == SHRUNK and data.interactions is None
                else _beside(data, x, options)
                for x in names
            ),
            *analysis.classical_rows(data, analysis.own_methods(data), options),
        ),
        {"engine": diagnostics.engine_of(checked)},
        checked | p_value,
        (*warnings, *misfit),
        (*cell_fit.fell_back(SHRUNK, fitted, options), _AVERAGE, *notes),
        {**model.public_priors, "doubt": prior},
        {"sensitivity": table, **tables},
        draws,
    )


def compare(data: Lists, names: Models, options: Options) -> Analysis:
    own, families = pooling.split_models(names)
    if pooling.is_only_for_counts(options) or (families and not own):
        return pooling.compare(data, names, options, analysis.BETTER)
    options, for_counts = pooling.split_priors(options, _PARAMETERS)
    try:
        result = _compared(data, [*(own or (SHRUNK, INDEPENDENCE))], options)
    except FitError as failure:
        result = analysis.classical(data, analysis.own_methods(data), options)
        failed = Estimate("average", "bayesian", status="undefined", note=str(failure))
        result = replace(result, estimates=(failed, *result.estimates))
    return pooling.beside(result, data, families, for_counts)
