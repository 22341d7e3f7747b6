"""Geometric: each frequency is the same fraction of the one before it."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

# Simulated: 800 units whose rates are exponential, with a mean of 1.5.
rng = np.random.default_rng(1)
counts = rng.poisson(rng.exponential(1.5, 800))
data = cr.Frequencies.from_counts(counts[counts > 0])

if __name__ == "__main__":
    with cr.build_model(data, "ztgeom", priors={"mu": "LogNormal(0, 1)"}):
        idata = pm.sample(random_seed=1)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N", "mu"]))
    print("The fraction mu / (1 + mu):", float((posterior["mu"] / (1 + posterior["mu"])).median()))
    drawn = tables["frequencies"].values
    for x in (1, 2, 3):
        limits = np.quantile(drawn[..., x] / drawn[..., x - 1], [0.025, 0.975])
        print(f"f{x + 1} / f{x}: {data.units[x] / data.units[x - 1]:.2f} seen; predicted", limits)
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "ztgeom").estimates[0])
