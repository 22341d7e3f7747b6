"""Priors to pass as ``priors={"N": ..., "shape": ...}``, as objects or as their text."""

from bayescr.inference.priors import Beta, Dirichlet, Gamma, HalfNormal, LogNormal, Normal, StudentT
from bayescr.inference.size_priors import NegativeBinomial, Reciprocal, UniformUpTo

__all__ = [
    "Beta",
    "Dirichlet",
    "Gamma",
    "HalfNormal",
    "LogNormal",
    "NegativeBinomial",
    "Normal",
    "Reciprocal",
    "StudentT",
    "UniformUpTo",
]
