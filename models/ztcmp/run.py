"""Conway-Maxwell-Poisson: the one family here that fits counts more even than Poisson."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

# Simulated: 600 units, each with six chances of 0.3 to be seen.
rng = np.random.default_rng(1)
counts = rng.binomial(6, 0.3, 600)
data = cr.Frequencies.from_counts(counts[counts > 0])

if __name__ == "__main__":
    with cr.build_model(data, "ztcmp", priors={"nu": "Gamma(3, 2)"}):
        idata = pm.sample(random_seed=1)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N", "lam", "nu"]))
    print("Chance that nu > 1, which is underdispersion:", float((posterior["nu"] > 1).mean()))
    # The cells are the distinct counts, then one for all others.
    beyond = tables["frequencies"].values[..., -1]
    print(f"Predicted tables that also end by {data.times[-1]}: {np.mean(beyond == 0):.0%}")
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "ztcmp").estimates[0])
