"""Poisson: units that are all alike, so that the counts' variance follows from their mean."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

# Simulated: 500 units, each seen at a rate of 1.2.
rng = np.random.default_rng(1)
counts = rng.poisson(1.2, 500)
data = cr.Frequencies.from_counts(counts[counts > 0])

if __name__ == "__main__":
    with cr.build_model(data, "ztp", priors={"mu": "Gamma(2, 2)"}):
        idata = pm.sample(random_seed=1)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N", "mu"]))
    # Units that differ would leave more singletons than one rate can give.
    singletons = tables["frequencies"].values[..., 0]
    print(f"Singletons: {data.units[0]} seen; predicted", np.quantile(singletons, [0.025, 0.975]))
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "ztp").estimates[0])
