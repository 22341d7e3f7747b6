"""Snow tracks: N is the total length of a night's tracks over one animal's (Hayashi, 1979)."""

from bayescr.tracks.crossing_law import CrossingPrior
from bayescr.tracks.data import Plots, Removal, Traces, TrackSurvey
from bayescr.tracks.intgep import mean_chord
from bayescr.tracks.sheets import read_survey
from bayescr.tracks.simulators import (
    simulate_chords,
    simulate_plane,
    simulate_survey,
    simulate_traces,
)

__all__ = [
    "CrossingPrior",
    "Plots",
    "Removal",
    "Traces",
    "TrackSurvey",
    "mean_chord",
    "read_survey",
    "simulate_chords",
    "simulate_plane",
    "simulate_survey",
    "simulate_traces",
]
