"""Values in JSON's own types."""

import json
import math
from collections.abc import Mapping
from typing import Any

Row = dict[str, Any]


def plain(value: Any) -> Any:
    """The value in JSON's own types, with None for NaN and infinity."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def strict_json(value: object) -> str:
    return json.dumps(plain(value), indent=2, allow_nan=False)
