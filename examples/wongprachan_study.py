"""Wongprachan's Table 1 beside ours, with the Bayesian rows that it lacks."""

from pathlib import Path

import pandas as pd

import bayescr as cr

published = pd.read_csv(Path(__file__).parent / "published" / "wongprachan_table1.csv")
published["population"] = [
    str(cr.Population("ztnb", mu=mu, shape=s))
    for mu, s in zip(published["mu"], published["s"], strict=True)
]
published = published.rename(
    columns={"N": "size", "rbias": "printed_bias", "rrmse": "printed_rmse"}
)

classical = cr.run_study("wongprachan", seed=1).table
bayesian = cr.run_study(
    "wongprachan", estimators=["bayes-ztps", "average"], replicates=200, seed=1
).table
table = (
    pd.concat([classical, bayesian])
    .merge(published, how="left")
    .sort_values(["size", "population"], kind="stable")
)
# The printed RRMSE is built from the mean estimated variance, not from the replicates' spread.
table["rmse_as_in_paper"] = (
    table["bias"] ** 2 + table["mean_estimated_variance"] / table["size"] ** 2
) ** 0.5

columns = [
    "size",
    "population",
    "estimator",
    "printed_bias",
    "bias",
    "bias_se",
    "printed_rmse",
    "rmse_as_in_paper",
    "rmse",
    "coverage",
]
print(table[columns].round(4).to_string(index=False, na_rep="-"))
for ours, printed in (
    ("bias", "printed_bias"),
    ("rmse_as_in_paper", "printed_rmse"),
    ("rmse", "printed_rmse"),
):
    print(
        f"Largest gap between {ours} and {printed}: "
        f"{(table[ours] - table[printed]).abs().max():.4f}"
    )
