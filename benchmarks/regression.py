"""Regression: the farm register, a million rows, and coverage of a known N."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import median_seconds, public, show, timed

import bayescr as cr

FARM = "TOTAL_SUB ~ log_size + log_distance + C_TYPE"


def farms(path):
    def row(name, seconds, result):
        return {
            "": name,
            "s": seconds,
            **{key: getattr(result.estimates[0], key) for key in ("estimate", "lower", "upper")},
        }

    classical = timed(lambda: cr.classical(path, "ztnb", formula=FARM))
    first, again = (timed(lambda: cr.fit(path, "ztnb", formula=FARM, seed=1)) for _ in range(2))
    show(
        "12,036 farms, negative binomial",
        [row("classical", *classical), row("posterior", *first), row("refit", *again)],
    )
    print(first[1].diagnostics)


def a_million_rows():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({name: rng.choice([*"abcde"], 1_500_000) for name in ("p", "q")})
    table["y"] = rng.poisson(np.where(table["p"] == "a", 2, 1))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "register.csv"
        table.query("y > 0")[: 10**6].to_csv(path, index=False)
        work = {
            "reading the counts alone": lambda: cr.read(path, column="y"),
            "classical": lambda: cr.classical(path, "ztp", formula="y ~ p + q"),
            "posterior, compiled": lambda: cr.fit(path, "ztp", formula="y ~ p + q", seed=1),
        }
        show(
            "A million rows of categories",
            [{"": name, "s": median_seconds(run, 3)} for name, run in work.items()],
        )


def coverage(family, replicates=300, size=1000):
    rng, rows = np.random.default_rng(1), []
    for seed in range(replicates):
        table = pd.DataFrame({"x": rng.normal(size=size), "g": rng.choice(["a", "b"], size)})
        rate = np.exp(0.4 * table["x"] + 0.5 * (table["g"] == "b") - 0.2)
        table["y"] = rng.poisson(rate * (rng.gamma(2, 0.5, size) if family == "ztnb" else 1))
        fit = cr.fit(
            table.query("y > 0"),
            family,
            formula="y ~ x + g",
            by="g",
            seed=seed,
            draws=500,
            chains=2,
        )
        truths = [size, size, (table["g"] == "a").sum()]
        found = [*fit.to_dict()["estimates"][:2], fit.tables["strata"][0]]
        rows.append(
            [
                each["estimate"] is not None and each["lower"] <= n <= each["upper"]
                for each, n in zip(found, truths, strict=True)
            ]
        )
    return {
        "family": family,
        **dict(zip(("posterior", "classical", "one stratum"), np.mean(rows, axis=0), strict=True)),
    }


if __name__ == "__main__":
    if path := public("farm_units.csv"):
        farms(path)
    a_million_rows()
    show("Coverage of 95% intervals, 300 populations of 1,000", [*map(coverage, ("ztp", "ztnb"))])
