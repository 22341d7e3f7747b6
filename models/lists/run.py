"""Lists: the more they depend on each other, the more units all of them miss."""

import numpy as np
import pymc as pm

import bayescr as cr

data = cr.read(cr.datasets.load("simulated-lists"))  # from 3,000 people

if __name__ == "__main__":
    with cr.build_model(data, "loglinear"):
        posterior = pm.sample(random_seed=1, target_accept=0.95).posterior
    shared, size = posterior["shared_pair"].values, posterior["N"].values
    is_strong = shared > np.median(shared)
    print(
        "Median N under weak and strong dependence:",
        *(np.median(size[x]) for x in (~is_strong, is_strong)),
    )
    print("Posterior of N:", np.quantile(size, [0.025, 0.5, 0.975]))
    print("Under independence:", cr.classical(data, "independence").estimates[0])
