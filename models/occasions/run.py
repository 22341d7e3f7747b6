"""Capture histories: the more that units differ, the more of them were missed."""

import numpy as np
import pymc as pm

import bayescr as cr

data = cr.read(cr.datasets.load("simulated-voles"))  # from 200 voles

if __name__ == "__main__":
    with cr.build_model(data, "mth"):
        posterior = pm.sample(random_seed=1, target_accept=0.95).posterior
    spread, size = posterior["unit_sd"].values, posterior["N"].values
    is_wide = spread > np.median(spread)
    print(
        "Median N where units differ little and much:",
        *(np.median(size[x]) for x in (~is_wide, is_wide)),
    )
    print("Posterior of N:", np.quantile(size, [0.025, 0.5, 0.975]))
    print("With units taken to be alike:", cr.classical(data, "mt").estimates[0])
