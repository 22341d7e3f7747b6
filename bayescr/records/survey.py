"""What the data of every survey design have in common."""

import copy
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, ClassVar, TypeVar


class SurveyData:
    """Validated, immutable data. `design` is the registered name of what analyses them."""

    design: ClassVar[str]
    source: str = ""  # how a file was read, or the study that bundled data come from
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    reading: Mapping[str, Any] = MappingProxyType({})  # the layout, each column's part, the options
    files: tuple[str, ...] = ()  # read from, so never to be written to

    @property
    def observed(self) -> int | None:
        """The number of distinct units seen, where the design counts them."""
        return None


Data = TypeVar("Data", bound=SurveyData)


def _with(data: Data, **origin: object) -> Data:
    copied = copy.copy(data)
    vars(copied).update(origin)
    return copied


def labelled(
    data: Data, source: str, *notes: str, files: tuple[str, ...] = (), warnings: Sequence[str] = ()
) -> Data:
    """A copy of the data that says where they came from."""
    return _with(data, source=source, notes=notes, files=files, warnings=tuple(warnings))


def with_reading(data: Data, reading: Mapping[str, Any]) -> Data:
    return _with(data, reading=dict(reading))


def labelled_like(data: Data, origin: SurveyData) -> Data:
    told = labelled(
        data, origin.source, *origin.notes, files=origin.files, warnings=origin.warnings
    )
    return with_reading(told, origin.reading)
