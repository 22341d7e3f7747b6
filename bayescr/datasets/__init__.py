"""The papers' data, each with its source."""

import os
from collections.abc import Callable
from typing import Any

from bayescr.errors import one_of

__all__ = ["describe", "load", "names"]

_HAYASHI = "Hayashi, Komazawa and Hayashi (1979)"
_SADO_TRACES = (
    *((1573, 0), (458, 2), (682, 0), (475, 0), (1499, 2), (540, 1), (575, 1), (1122, 0)),
    *((458, 0), (1973, 7), (901, 0), (684, 7), (446, 0), (387, 1), (1321, 0), (645, 0)),
    *((1193, 7), (689, 2), (857, 1)),
)
_NOPPORO_COLLARS = (1813, 318, 1341, 610, 1805, 1693, 1675, 937, 1311, 1745, 1857)


def _frequencies(*units: int) -> Any:
    from bayescr.counts.data import Frequencies

    return Frequencies(units)


def _two_samples(*counts: int) -> Any:
    from bayescr.twosample.data import TwoSample

    return TwoSample(*counts)


def _hares(*, sado_traces: bool = True, **survey: Any) -> Any:
    from bayescr.tracks.data import Traces, TrackSurvey

    lengths, crossings = zip(*_SADO_TRACES, strict=True)
    return TrackSurvey(traces=Traces(lengths, crossings) if sado_traces else None, **survey)


def _simulated_register() -> Any:
    from bayescr.datasets.register import simulated_register

    return simulated_register()


def _grizzlies(year: int, *units: int) -> tuple[str, Callable[[], Any]]:
    what = f"Sightings of female grizzly bears with cubs, Yellowstone, {year}"
    return f"{what} (Chao and Huggins, 2013, as in Yamsuan, 2016)", lambda: _frequencies(*units)


_DATASETS: dict[str, tuple[str, Callable[[], Any]]] = {
    "vancouver": (
        "Arrests of street sex workers in Vancouver (Rossmo and Routledge, 1990, as in "
        "Yamsuan, 2016)",
        lambda: _frequencies(541, 169, 95, 37, 21, 23),
    ),
    "grizzly-1996": _grizzlies(1996, 15, 10, 2, 1),
    "grizzly-1997": _grizzlies(1997, 13, 7, 4, 1, 3, 0, 1),
    "grizzly-1998": _grizzlies(1998, 11, 13, 5, 1, 1, 0, 2),
    "porto-alegre": (
        "People who inject drugs, interviewed twice in Porto Alegre, 1999 (Caiaffa, Mingoti "
        "and others)",
        lambda: _two_samples(55, 99, 17),
    ),
    "sado-hares": (
        f"Hare tracks on Sado Island, 885 ± 372 m/ha at two standard errors; {_HAYASHI}",
        lambda: _hares(area_ha=5577, total_length_m=885 * 5577, total_length_se_m=186 * 5577),
    ),
    "niigata-hares": (
        f"Hare tracks in Niigata, with the Sado traces; a hunt then took 96; {_HAYASHI}",
        lambda: _hares(area_ha=252, total_length_m=85_640),
    ),
    "nopporo-hares": (
        f"Nightly runs of collared hares in Hokkaido, which give L but not N; {_HAYASHI}",
        lambda: _hares(sado_traces=False, collar_lengths_m=_NOPPORO_COLLARS),
    ),
    "simulated-register": (
        "SIMULATED, not real people: a clinic register with covariates, from a population of 5,000",
        _simulated_register,
    ),
}


def names() -> list[str]:
    return list(_DATASETS)


def _is_bundled(source: str) -> bool:
    """A file of the same name takes precedence."""
    return source in _DATASETS and not os.path.isfile(source)


def describe(name: str) -> str:
    """What the data are, and where they come from."""
    return _DATASETS[one_of(name, _DATASETS, "data set")][0]


def load(name: str) -> Any:
    """The data, ready for `fit`. ``simulated-register`` is a data frame, for use with a formula."""
    description, data = describe(name), _DATASETS[name][1]()
    return data._from(name, f"{description}.") if hasattr(data, "_from") else data
