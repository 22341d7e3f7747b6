"""Build, sample and diagnose ztgeom."""

import arviz as az
import pymc as pm

import bayescr as cr

data = cr.datasets.load("vancouver")

if __name__ == "__main__":
    with cr.build_model(data, "ztgeom"):
        idata = pm.sample(random_seed=1, target_accept=0.95)
    print(az.summary(idata, var_names=["N", "mu"]))
    print("Divergences:", int(idata.sample_stats["diverging"].sum()))
    print("N at 2.5, 50 and 97.5%:", idata.posterior["N"].quantile([0.025, 0.5, 0.975]).values)
