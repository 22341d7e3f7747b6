"""Two Poisson groups: nearly all of the missed units belong to the shyer one."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

# Simulated: 700 shy units with a rate of 0.8, and 300 bold ones with 5.
rng = np.random.default_rng(1)
counts = rng.poisson(np.repeat([0.8, 5], [700, 300]))
data = cr.Frequencies.from_counts(counts[counts > 0])

if __name__ == "__main__":
    with cr.build_model(data, "ztp-mixture", priors={"weight": "Dirichlet(3)"}):
        idata = pm.sample(random_seed=1, target_accept=0.95)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N", "mu_1", "mu_2", "weight_1"]))
    shy = posterior["weight_1"] * np.exp(-posterior["mu_1"]) / posterior["p0"]
    print(f"The shy group's share of the missed: {float(shy.median()):.1%}")
    between = tables["frequencies"].values[..., 2]
    print(
        f"f3, between the groups: {data.units[2]} seen; predicted",
        np.quantile(between, [0.025, 0.975]),
    )
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "chao").estimates[0])
