"""Simulators written from the field procedure, to check the likelihood against."""

from bayescr.tracks.simulators.intgep import simulate_chords, simulate_plane
from bayescr.tracks.simulators.rst import simulate_traces
from bayescr.tracks.simulators.survey import simulate_survey

__all__ = ["simulate_chords", "simulate_plane", "simulate_survey", "simulate_traces"]
