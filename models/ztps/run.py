"""Poisson-Shanker: one parameter, alpha, which falls as units become easier to see."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

data = cr.datasets.load("grizzly-1997")

if __name__ == "__main__":
    with cr.build_model(data, "ztps", priors={"alpha": "LogNormal(0, 1)"}):
        idata = pm.sample(random_seed=1)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N", "alpha"]))
    print(
        "Chance of overdispersed seen counts (alpha < 1.24):",
        float((posterior["alpha"] < 1.24166).mean()),
    )
    limits = np.quantile(tables["frequencies"].values, [0.025, 0.975], axis=(0, 1))
    for times, units, lower, upper in zip(data.times, data.units, *limits, strict=False):
        print(f"f{times}: {units} seen; predicted {lower:.0f} to {upper:.0f}")
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "ztps").estimates[0])
