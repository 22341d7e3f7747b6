import numpy as np
import pytest

import bayescr as cr
from bayescr.study import calibration
from bayescr.study.checking import rank_findings
from bayescr.tracks import checks as track_checks
from bayescr.tracks import crossing_law, intgep, likelihood


def passes(findings):
    return all(finding.passed for finding in findings)


def test_the_track_likelihood_passes_its_checks():
    checks = cr.check(replicates=40, seed=1)
    assert checks.passed, checks
    assert set(checks.table["check"]) == {
        "law of k",
        "law of d′",
        "gamma law",
        "chords",
        "recovery",
    }
    assert len(checks.plot()) == 5


def test_a_wrong_law_of_k_is_caught(monkeypatch):
    right = crossing_law.trace_law
    monkeypatch.setattr(crossing_law, "trace_law", lambda k, largest: right(k + (k == 10), largest))
    assert not passes(track_checks.law_of_crossings(np.random.default_rng(1)))


@pytest.mark.parametrize("factors", [(1.02, 1), (1, 1.1)])
def test_wrong_moments_of_the_length_are_caught(monkeypatch, factors):
    right = crossing_law.length_moments
    monkeypatch.setattr(
        crossing_law,
        "length_moments",
        lambda *given: [x * f for x, f in zip(right(*given), factors, strict=True)],
    )
    assert not passes(track_checks.law_of_lengths(np.random.default_rng(1)))


def test_a_wrong_chord_is_caught(monkeypatch):
    right = intgep.mean_chord
    monkeypatch.setattr(
        intgep, "mean_chord", lambda length, width, model: right(length, width, "C")
    )
    assert not passes(track_checks.chord_moments(np.random.default_rng(1)))


def test_ignoring_overdispersion_between_plots_is_caught(monkeypatch):
    right = likelihood.plot_log_likelihood
    monkeypatch.setattr(
        likelihood,
        "plot_log_likelihood",
        lambda xp, x, mean, shape: right(xp, x, mean, 1e6 + 0 * shape),
    )
    assert not passes(track_checks.recovery(np.random.default_rng(1), 100, "exact"))


@pytest.mark.parametrize(
    ("shift", "scale", "sound"), [(0, 1, True), (0.6, 1, False), (0, 0.5, False), (0, 2, False)]
)
def test_ranks_show_a_biased_narrow_or_wide_posterior(shift, scale, sound):
    rng = np.random.default_rng(1)
    ranks = (
        rng.normal(shift, scale, (200, calibration.RANKS - 1)) < rng.normal(size=(200, 1))
    ).sum(axis=1)
    assert passes(rank_findings("", "", ranks)) == sound


@pytest.mark.slow
@pytest.mark.parametrize("name", calibration.trials())
def test_every_model_is_calibrated(name):
    checks = cr.check("calibration", models=name, replicates=100, seed=2)
    assert checks.passed, checks


@pytest.mark.slow
def test_whole_surveys_through_nuts():
    checks = cr.check(engine="pymc", seed=2)
    assert checks.passed, checks
