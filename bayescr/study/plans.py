"""What a study is to run: the papers' presets, a TOML file, or a grid."""

import os
import tomllib
from importlib import import_module
from pathlib import Path
from typing import Any

from bayescr.errors import InputError, one_of
from bayescr.records.simulation import Plan, crossed, grid
from bayescr.study.populations import offered


def own_function(reference: Any) -> Any:
    """``module:function`` names the user's own code; any other name is left as it is."""
    if not isinstance(reference, str) or ":" not in reference:
        return reference
    module, _, name = reference.partition(":")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot load {reference!r}: {error}. Is its folder on PYTHONPATH?"
        ) from None


def _from_file(path: Path) -> Plan:
    try:
        entries = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"Cannot read {path.name} as a UTF-8 TOML file: {error}.") from None
    for key in entries:
        one_of(
            key, ("population", "sizes", "estimators", "replicates", "seed"), f"key in {path.name}:"
        )
    tables, sizes = entries.get("population"), entries.get("sizes")
    if not isinstance(tables, list) or not isinstance(sizes, list):
        raise InputError(f"{path.name} needs a list of sizes and at least one [[population]].")
    populations = []
    for table in tables:
        if not isinstance(table, dict) or not isinstance(table.get("family"), str):
            raise InputError(f"Each [[population]] of {path.name} needs a family.")
        populations += grid(own_function(table.pop("family")), **table)
    return Plan(
        crossed(populations, sizes),
        entries.get("estimators", ()),
        entries.get("replicates", 1000),
        entries.get("seed"),
    )


def named_plan(name: str | os.PathLike[str]) -> Plan:
    presets = {key: make for studies in offered() for key, make in studies.presets.items()}
    if str(name) in presets:
        return presets[str(name)]()
    if not Path(name).is_file():
        raise InputError(
            f"{str(name)!r} is neither a TOML file nor a preset: {', '.join(presets)}."
        )
    return _from_file(Path(name))
