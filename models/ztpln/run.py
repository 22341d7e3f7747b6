"""Poisson-lognormal: rates that vary by factors, which gives the counts a long tail."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

# Simulated: 600 units whose log rates have an SD of 1.
rng = np.random.default_rng(1)
counts = rng.poisson(rng.lognormal(0.3, 1, 600))
data = cr.Frequencies.from_counts(counts[counts > 0])

if __name__ == "__main__":
    with cr.build_model(data, "ztpln", priors={"sigma": "LogNormal(0, 0.4)"}):
        idata = pm.sample(random_seed=1)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N", "mu", "sigma"]))
    print(
        "Rates at the 90th over the 10th percentile:",
        np.exp(2.563 * float(posterior["sigma"].median())),
    )
    low = np.array(data.times) <= 7
    tail = data.observed - tables["frequencies"].values[..., :-1][..., low].sum(axis=-1)
    print(
        f"Seen 8 times or more: {np.sum(counts > 7)}; predicted", np.quantile(tail, [0.025, 0.975])
    )
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "ztpln").estimates[0])
