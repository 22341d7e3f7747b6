"""Snow tracks: N is all the track over one animal's, whose length L the traces inform."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

data = cr.datasets.load("niigata-hares")

if __name__ == "__main__":
    with cr.build_model(data, "rst", priors={"K": "triangular(10)"}):
        idata = pm.sample(random_seed=1, target_accept=0.9)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N", "L", "cv"]))
    longest = tables["traces"].values.max(axis=-1)
    print(
        f"Longest trace: {max(data.traces.lengths_m):.0f} m; predicted",
        np.quantile(longest, [0.025, 0.975]),
    )
    print(
        "Chance that animals differ more than the paper's CV of 1/6:",
        float((posterior["cv"] > 1 / 6).mean()),
    )
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "hayashi").estimates[0])
