"""What `bayescr models` lists."""

from bayescr.counts.families import FAMILIES
from bayescr.inference.exact import MOST_PARAMETERS
from bayescr.results import Row


def models() -> list[Row]:
    rows = [
        {
            "model": name,
            "data": "repeated counts",
            "engines": ["pymc", "exact"] if family.dimension <= MOST_PARAMETERS else ["pymc"],
            "assumes": f"{family.title}: {family.assumes}",
            "priors": {parameter: str(prior) for parameter, prior in family.priors.items()},
        }
        for name, family in FAMILIES.items()
    ]
    others = (
        ("average", "repeated counts", "the low counts' trend goes on to zero, roughly"),
        ("hypergeometric", "two samples", "the samples are independent"),
        ("rst", "snow tracks", "N is all the track over one animal's track"),
    )
    return rows + [
        {"model": name, "data": data, "engines": ["pymc", "exact"], "assumes": assumes}
        for name, data, assumes in others
    ]
