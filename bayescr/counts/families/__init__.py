"""The registry of count families."""

import re
from functools import cache

from bayescr.counts.families.base import Family
from bayescr.counts.families.cmp import ConwayMaxwellPoisson
from bayescr.counts.families.geometric import Geometric
from bayescr.counts.families.inflation import OneInflated
from bayescr.counts.families.lognormal import PoissonLognormal
from bayescr.counts.families.mixture import Mixture
from bayescr.counts.families.negative_binomial import NegativeBinomial
from bayescr.counts.families.poisson import Poisson
from bayescr.counts.families.shanker import PoissonShanker
from bayescr.errors import one_of, whole_number

__all__ = ["FAMILIES", "Family", "get_family"]

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        Poisson(),
        Geometric(),
        PoissonShanker(),
        ConwayMaxwellPoisson(),
        NegativeBinomial(),
        PoissonLognormal(),
        Mixture(Poisson()),
        Mixture(NegativeBinomial()),
    )
}


@cache
def get_family(name: str) -> Family:
    """A family by name. ``-3`` after a mixture sets its components; ``-oi`` inflates ones."""
    if isinstance(name, str) and name.endswith("-oi") and not name.endswith("-oi-oi"):
        return OneInflated(get_family(name.removesuffix("-oi")))
    if sized := re.fullmatch(r"(ztp|ztnb)-mixture-(\d+)", str(name)):
        count = whole_number(int(sized[2]), "The number of components", least=2, most=5)
        return Mixture(FAMILIES[sized[1]], count)
    return FAMILIES[one_of(name, FAMILIES, "model for repeated counts")]
