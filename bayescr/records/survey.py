"""What the data of every survey design have in common."""

import copy
from typing import ClassVar, TypeVar


class SurveyData:
    """Validated, immutable data. `design` is the registered name of what analyses them."""

    design: ClassVar[str]
    source: str = ""  # how a file was read, or the study that bundled data come from
    notes: tuple[str, ...] = ()
    files: tuple[str, ...] = ()  # read from, so never to be written to

    @property
    def observed(self) -> int | None:
        """The number of distinct units seen, where the design counts them."""
        return None


Data = TypeVar("Data", bound=SurveyData)


def labelled(data: Data, source: str, *notes: str, files: tuple[str, ...] = ()) -> Data:
    """A copy of the data that says where they came from."""
    copied = copy.copy(data)
    vars(copied).update(source=source, notes=notes, files=files)
    return copied


def labelled_like(data: Data, origin: SurveyData) -> Data:
    return labelled(data, origin.source, *origin.notes, files=origin.files)
