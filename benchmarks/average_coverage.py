"""How often the model average's 95% interval holds the true N. Usage: [REPLICATES]"""

import sys

import pandas as pd
from common import public, show, timed

import bayescr as cr

SEED = 2026  # average_weights.py, from which the weights were chosen, uses another
KNOWN_SIZES = {"taxicabs": 420, "cottontail": 135, "golftees": 250}


def summary(presets, replicates):
    estimators = ["average", "chao", "bayes-ztps"]
    table = pd.concat(
        cr.run_study(name, None, estimators, replicates=replicates, seed=SEED).table
        for name in presets
    )
    return table.groupby("estimator", as_index=False).agg(
        scenarios=("size", "count"),
        coverage=("coverage", "mean"),
        worst=("coverage", "min"),
        width=("width", "mean"),
        rrmse=("rmse", "mean"),
        no_estimate=("no_estimate", "mean"),
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    for presets in (("wongprachan", "yamsuan"), ("heterogeneous",)):
        seconds, rows = timed(lambda presets=presets: summary(presets, count))
        show(f"{' and '.join(presets)}: {count} replicates a scenario, {seconds:.0f} s", rows)
    for name, size in KNOWN_SIZES.items():
        if path := public(f"{name}_frequencies.csv"):
            result = cr.compare(path, seed=SEED)
            rows = result.summary().query("method in ('average', 'chao')")
            show(
                f"{name}: N is {size}; {len(result.warnings)} warnings",
                rows[["method", "estimate", "lower", "upper", "status"]],
            )
