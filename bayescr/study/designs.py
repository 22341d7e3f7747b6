"""What a study is to run: the papers' presets, a TOML file, or a grid."""

import tomllib
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from bayescr.errors import InputError, one_of
from bayescr.study.populations import TWO_SAMPLES, Population, grid

Scenario = tuple[Population, int]


@dataclass(frozen=True)
class Design:
    scenarios: list[Scenario]
    estimators: Any = None
    replicates: int = 1000
    seed: int | None = None


def crossed(populations: list[Population], sizes: Any) -> list[Scenario]:
    return [(population, size) for size in sizes for population in populations]


def _wongprachan() -> Design:
    populations = grid("ztnb", mu=[1, 3, 5], shape=[1, 1.25, 1.5, 2])
    return Design(crossed(populations, (250, 500, 1000, 2000)), ["chao", "ztp", "ztps"], 10_000)


def yamsuan_population(family: str, first: float, second: float = 0) -> Population:
    """From the thesis's own parameters, which for the last two families are R's."""
    if family == "cmp":
        return Population("ztcmp", lam=first, nu=second)
    if family == "poisson":
        return Population("ztp", mu=first)
    if family == "geometric":
        return Population("ztgeom", mu=(1 - first) / first)
    return Population("ztnb", mu=first * (1 - second) / second, shape=first)


def _yamsuan() -> Design:
    populations = [
        *(
            yamsuan_population("cmp", lam, nu)
            for nu in (0.4, 0.6, 0.8, 1.5, 2)
            for lam in (0.5, 1, 2)
        ),
        *(yamsuan_population("poisson", lam) for lam in (0.5, 1, 2)),
        *(yamsuan_population("geometric", chance) for chance in (0.3, 0.5, 0.7)),
        *(yamsuan_population("nb", *each) for each in ((1, 0.3), (3, 0.5), (5, 0.7))),
    ]
    estimators = ["chao", "lb", "ztp", "lcmp", "ztcmp", "ycmp"]
    return Design(crossed(populations, (500, 1000, 10_000)), estimators, 2000)


def _mingoti() -> Design:
    """The paper's sampling fractions, in thousandths."""
    equal = [(each, each) for each in (60, 80, 100, 200, 400, 600, 800)]
    unequal = [(80, 100), (100, 80), (100, 200), (200, 400), (200, 100), (200, 40), (240, 56)]
    scenarios = [
        (Population(TWO_SAMPLES, marked=size * first // 1000, caught=size * second // 1000), size)
        for size in (250, 500, 1000)
        for first, second in equal + unequal
    ]
    return Design(scenarios, ["mingoti", "petersen", "chapman", "bailey", "posterior"])


def _heterogeneous() -> Design:
    """Populations that are not gamma-shaped: lognormal rates, and two groups."""
    populations = grid("ztpln", mu=[1, 2], sigma=[0.5, 1])
    for share, ratio in ((0.5, 4), (0.8, 5)):
        for mean in (1, 2):
            low = mean / (share + (1 - share) * ratio)
            groups = {"mu_1": low, "mu_2": ratio * low, "weight_1": share, "weight_2": 1 - share}
            populations.append(Population("ztp-mixture", **groups))
    return Design(crossed(populations, (250, 1000)), ["average", "chao"], 200)


PRESETS = {
    "wongprachan": _wongprachan,
    "yamsuan": _yamsuan,
    "mingoti": _mingoti,
    "heterogeneous": _heterogeneous,
}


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


def _from_file(path: Path) -> Design:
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
    return Design(
        crossed(populations, sizes),
        entries.get("estimators"),
        entries.get("replicates", 1000),
        entries.get("seed"),
    )


def named_design(name: Any) -> Design:
    if str(name) in PRESETS:
        return PRESETS[str(name)]()
    if not Path(name).is_file():
        raise InputError(
            f"{str(name)!r} is neither a TOML file nor a preset: {', '.join(PRESETS)}."
        )
    return _from_file(Path(name))
