"""Laying a user's priors over a model's defaults."""

import re
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from bayescr import priors as catalogue
from bayescr.errors import InputError, one_of
from bayescr.inference.priors import Prior
from bayescr.inference.size_priors import Reciprocal, SizePrior

_KINDS = {name.lower(): getattr(catalogue, name) for name in catalogue.__all__}


def _signature(kind: Any) -> str:
    return f"{kind.__name__}({', '.join(field.name for field in fields(kind))})"


def parse_prior(text: str) -> Any:
    """Read text such as ``LogNormal(0, 1.5)`` or ``1/N``."""
    if text.strip().lower() == "1/n":
        return Reciprocal()
    match = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text)
    if not match or match[1].lower() not in _KINDS:
        known = ", ".join(_signature(kind) for kind in _KINDS.values())
        raise InputError(f"Cannot read the prior {text!r}. Write one of: {known}.")
    kind = _KINDS[match[1].lower()]
    try:
        return kind(*(float(part) for part in match[2].split(",") if part.strip()))
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"Write the prior {text!r} as {_signature(kind)}, in numbers.") from None


def _suits(prior: Any, default: Any) -> bool:
    if isinstance(default, SizePrior):
        return issubclass(prior, SizePrior)
    return issubclass(prior, Prior) and prior.support == default.support


def choose_priors(defaults: Mapping[str, Any], given: Mapping[str, Any] | None) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError("Give priors as a mapping, such as {'N': 'UniformUpTo(5000)'}.")
    chosen = dict(defaults)
    for name, value in (given or {}).items():
        one_of(name, defaults, "parameter for a prior")
        prior = parse_prior(value) if isinstance(value, str) else value
        if not _suits(type(prior), defaults[name]):
            suited = [_signature(kind) for kind in _KINDS.values() if _suits(kind, defaults[name])]
            raise InputError(
                f"{prior} is no prior for {name}. From bayescr.priors, use: {', '.join(suited)}."
            )
        chosen[name] = prior
    return chosen
