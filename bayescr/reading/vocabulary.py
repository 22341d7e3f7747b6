"""The column headings that the readers recognise."""

import re
import unicodedata

_ROLES = {
    "times": (
        r"[xy]|(n|no|num|number|total)?(of)?"
        r"(times(seen|caught|captured|observed|detected|recorded)?"
        r"|captures?|sightings|detections|observations|arrests|visits|contacts|episodes)"
        r"|capturecounts?"
    ),
    "units": (
        r"f[xyk]?|freq|frequency|frequencies|units"
        r"|(n|no|num|number)?(of)?(units|individuals|animals|people|persons|cases)"
        r"|(n|no|num|number)(of)?species"
    ),
    "count": r"counts?|n|number",
    "id": (
        r"(animal|bird|case|client|individual|patient|person|subject|unit|tag|ring|band)?"
        r"(id|ids|identifiers?)|(tag|ring|band)(no|number|code)?"
        r"|name|individual|animal|person|patient|subject|unit"
    ),
    "history": r"ch|(capture|encounter)?histor(y|ies)",
    "list": r"list|source|sample|register",
    "occasion": r"occasion|session",
    "side": r"(list|sample|source)[12ab]|(first|second)(list|sample)?",
    "two-sample": r"marked|caught|recaptured",
    "wide": r"f\d+(plus|ormore)?",
    "crossings": r"k|q|crossings|intersections",
    "length": r"(track|trace|nightly)?(length|distance)(m|km|ft|metres|meters)?",
    "sheet": r"(plot|strip|trace|collar)(id|no|number)?|rectangles",
}
MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "<na>", "?", ".", "-", "–", "—")
UNKNOWN = (*MISSING, "unknown", "unobserved", "0")
TOTAL = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt|totaal|totale)( \(?n\)?)?:?", re.IGNORECASE
)


def key(heading: str) -> str:
    """The heading without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def role(heading: str) -> str | None:
    word = key(heading)
    for name, pattern in _ROLES.items():
        if re.fullmatch(pattern, word):
            return name
    return None


def roles_in(line: str) -> list[str]:
    return list(filter(None, map(role, re.split(r"[\t;|,]", line))))
