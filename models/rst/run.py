"""Build, sample and diagnose the snow-track model."""

import arviz as az
import pymc as pm

import bayescr as cr

data = cr.datasets.load("niigata-hares")

if __name__ == "__main__":
    with cr.build_model(data, "rst"):
        idata = pm.sample(random_seed=1, target_accept=0.95)
    print(az.summary(idata, var_names=["N", "L", "cv"]))
    print("Divergences:", int(idata.sample_stats["diverging"].sum()))
    print("N at 2.5, 50 and 97.5%:", idata.posterior["N"].quantile([0.025, 0.5, 0.975]).values)
