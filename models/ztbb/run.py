"""Beta-binomial: with few plots, a family that ignores their number misses N."""

import numpy as np
import pymc as pm

import bayescr as cr

# Simulated: 500 units in 5 plots.
rng = np.random.default_rng(1)
counts = rng.binomial(5, rng.beta(1.5, 3, 500))
data = cr.Incidence.from_counts(counts[counts > 0], plots=5)

if __name__ == "__main__":
    with cr.build_model(data):
        size = pm.sample(random_seed=1).posterior["N"]
    print("Posterior of N:", np.quantile(size, [0.025, 0.5, 0.975]))
    print("Ignoring the plots:", cr.fit(data, "ztnb", engine="exact", seed=1).estimates[0])
