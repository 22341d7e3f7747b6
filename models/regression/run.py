"""Build, sample and diagnose a regression on simulated data."""

import arviz as az
import pymc as pm

import bayescr as cr

data = cr.datasets.load("simulated-register")

if __name__ == "__main__":
    with cr.build_model(data, "ztp", formula="visits ~ sex + age"):
        idata = pm.sample(random_seed=1, target_accept=0.95)
    print(az.summary(idata, var_names=["N_expected", "coefficients"]))
    print("Divergences:", int(idata.sample_stats["diverging"].sum()))
