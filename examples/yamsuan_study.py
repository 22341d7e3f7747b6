"""Yamsuan's mean estimates beside ours, with the Bayesian rows that the thesis lacks.

Its LCMP, ZCMP and YCMP rows are not those estimators (see docs/papers.md), so only ours are shown.
"""

from pathlib import Path

import pandas as pd

import bayescr as cr
from bayescr.counts.presets import yamsuan_population

published = pd.read_csv(Path(__file__).parent / "published" / "yamsuan_tables.csv").fillna(
    {"param2": 0}
)
published["population"] = [
    str(yamsuan_population(row.family, row.param1, row.param2)) for row in published.itertuples()
]
published = published.rename(columns={"N": "size", "printed_mean_estimate": "printed_mean"})

classical = cr.run_study("yamsuan", seed=1).table
bayesian = cr.run_study(
    "yamsuan", estimators=["bayes-ztcmp", "average"], replicates=200, seed=1
).table
table = (
    pd.concat([classical, bayesian])
    .merge(published, how="left")
    .sort_values(["size", "population"], kind="stable")
)
table["mean_se"] = table["size"] * table["bias_se"]

columns = [
    "size",
    "population",
    "estimator",
    "printed_mean",
    "mean",
    "mean_se",
    "rmse",
    "coverage",
    "no_estimate",
    "reproduces",
]
print(table[columns].round(2).to_string(index=False, na_rep="-"))
sound = table.query("reproduces == 'yes'")
gaps = ((sound["mean"] - sound["printed_mean"]).abs() - 0.5) / (2**0.5 * sound["mean_se"])
print(
    f"Largest gap in the {len(sound)} reproducible rows, past rounding: {gaps.max():.1f} "
    "Monte Carlo errors"
)
