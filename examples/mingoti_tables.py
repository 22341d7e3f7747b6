"""The six tables of "On two occasions capture and recapture designs", by enumeration."""

from pathlib import Path

import pandas as pd

import bayescr as cr

published = pd.read_csv(Path(__file__).parent / "published" / "mingoti_tables.csv")
# The paper heads two of its last table's blocks (80, 100); both are kept as printed.
published["block"] = published.index // 4
published["unequal"] = published["m"] != published["n"]

for number, ((size, _), table) in enumerate(published.groupby(["N", "unequal"]), start=1):
    blocks = []
    for (_, marked, caught), printed in table.groupby(["block", "m", "n"]):
        ours = cr.performance(size, marked, caught, estimators=[*printed["estimator"], "posterior"])
        both = ours.merge(printed, how="left", on="estimator").assign(m=marked, n=caught)
        blocks.append(
            both[
                [
                    "m",
                    "n",
                    "estimator",
                    "printed_mean",
                    "mean",
                    "printed_rmse",
                    "rmse",
                    "coverage",
                    "reproduces",
                ]
            ]
        )
    print(f"\nTable {number}: N = {size}. `posterior` is the median under 1/N.")
    print(pd.concat(blocks).round(2).to_string(index=False, na_rep="-"))
