"""Negative binomial: gamma rates, whose shape decides how many were missed."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

# Simulated: 1,000 units with gamma rates of mean 2 and shape 1.5.
rng = np.random.default_rng(1)
counts = rng.poisson(rng.gamma(1.5, 2 / 1.5, 1000))
data = cr.Frequencies.from_counts(counts[counts > 0])

if __name__ == "__main__":
    with cr.build_model(data, "ztnb", priors={"shape": "LogNormal(0.5, 0.7)"}):
        idata = pm.sample(random_seed=1)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N", "mu", "shape"]))
    shape, size = posterior["shape"].values, posterior["N"].values
    for label, chosen in (
        ("small", shape < np.median(shape)),
        ("large", shape >= np.median(shape)),
    ):
        print(f"Median N where the shape is {label}: {np.median(size[chosen]):.0f}")
    few = tables["frequencies"].values[..., :4].sum(axis=-1)
    print(
        f"Seen up to four times: {sum(data.units[:4])}; predicted", np.quantile(few, [0.025, 0.975])
    )
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "ztnb").estimates[0])
