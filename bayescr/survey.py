"""What the data of every survey design have in common."""

import copy
from typing import Any, ClassVar, Self


class SurveyData:
    """Validated, immutable data. `design` names the package that analyses them."""

    design: ClassVar[str]
    source: str = ""  # how a file was read, or the study that bundled data come from
    notes: tuple[str, ...] = ()
    _files: tuple[str, ...] = ()  # read from, so never to be written to

    @property
    def observed(self) -> int | None:
        """The number of distinct units seen, where the design counts them."""
        return None

    def _from(self, source: str, *notes: str, files: tuple[str, ...] = ()) -> Self:
        labelled = copy.copy(self)
        object.__setattr__(labelled, "source", source)
        object.__setattr__(labelled, "notes", notes)
        object.__setattr__(labelled, "_files", files)
        return labelled

    def _state(self) -> dict[str, Any]:
        """Plain values from which `_restore` builds the data again."""
        raise NotImplementedError

    @classmethod
    def _restore(cls, state: dict[str, Any]) -> Self:
        return cls(**state)
