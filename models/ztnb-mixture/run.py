"""Two negative binomial groups: a table with two humps, each wider than a Poisson's."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

# Simulated: 1,400 units with a mean rate of 1.5 and 600 with 12, both of shape 4.
rng = np.random.default_rng(1)
counts = rng.poisson(rng.gamma(4, np.repeat([1.5, 12], [1400, 600]) / 4))
data = cr.Frequencies.from_counts(counts[counts > 0])

if __name__ == "__main__":
    with cr.build_model(data, "ztnb-mixture", priors={"shape": "LogNormal(1.2, 0.6)"}):
        idata = pm.sample(random_seed=1, target_accept=0.95)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N", "mu_1", "mu_2", "shape_1", "shape_2", "weight_1"]))
    print("The groups keep their labels:", bool((posterior["mu_1"] < posterior["mu_2"]).all()))
    hump = tables["frequencies"].values[..., 7:14].sum(axis=-1)
    print(
        f"Seen 8 to 14 times: {sum(data.units[7:14])}; predicted", np.quantile(hump, [0.025, 0.975])
    )
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "ztnb").estimates[0])
