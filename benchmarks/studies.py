"""The study engine beside a loop over replicates with SciPy."""

import tracemalloc

import numpy as np
from common import show, timed
from scipy import optimize

import bayescr as cr

POPULATION, SIZE = cr.Population("ztnb", mu=3, shape=1.5), 1000


def scipy_loop(replicates):
    """Draw each unit, then fit Chao, Poisson and Poisson-Shanker: point estimates only."""
    rng, estimates = np.random.default_rng(1), []
    for _ in range(replicates):
        f = np.bincount(rng.negative_binomial(1.5, 1.5 / 4.5, SIZE))[1:]
        x, n = np.arange(1, len(f) + 1), f.sum()

        def poisson(mu, f=f, x=x):
            return -f @ (x * np.log(mu) - np.log(np.expm1(mu)))

        def shanker(a, f=f, x=x):
            return -f @ (
                np.log(a**2 * (a**2 + a + x + 1) / (a**3 + a**2 + 2 * a + 1)) - x * np.log1p(a)
            )

        mu, a = (
            optimize.minimize(lambda t, g=g: g(np.exp(t[0])), [0.0]).x[0]
            for g in (poisson, shanker)
        )
        mu, a = np.exp([mu, a])
        shanker_size = n * (a + 1) ** 2 * (a**2 + 1) / (a**3 + a**2 + 2 * a + 1)
        estimates.append((n + f[0] ** 2 / (2 * f[1]), n / -np.expm1(-mu), shanker_size))
    return np.mean(estimates, axis=0)


def engine(replicates, workers=1):
    study = cr.run_study(
        POPULATION, SIZE, ["chao", "ztp", "ztps"], replicates=replicates, seed=1, workers=workers
    )
    return study.table["mean"].to_numpy()


def peak_memory(replicates):
    tracemalloc.start()
    engine(replicates)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"replicates": replicates, "peak MB": peak / 1e6}


if __name__ == "__main__":
    presets = ("wongprachan", "yamsuan", "mingoti")
    show(
        "Presets, all cores",
        [
            {"preset": name, "s": timed(lambda name=name: cr.run_study(name, seed=1))[0]}
            for name in presets
        ],
    )
    engine(100)
    runs = {
        "SciPy loop": (scipy_loop, 1000),
        "engine, one core": (engine, 100_000),
        "engine, all cores": (lambda count: engine(count, None), 100_000),
    }
    rows = []
    for name, (run, count) in runs.items():
        seconds, means = timed(lambda run=run, count=count: run(count))
        rows.append({"": name, "replicates a second": count / seconds, "means": means.round()})
    show(
        "One scenario, three estimators",
        [
            row | {"times the loop": row["replicates a second"] / rows[0]["replicates a second"]}
            for row in rows
        ],
    )
    show("Memory", [*map(peak_memory, (2000, 20_000, 200_000))])
