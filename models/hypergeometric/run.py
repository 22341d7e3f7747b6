"""Two samples: N is the only parameter, so its prior is the only one to choose."""

import arviz as az
import numpy as np
import pymc as pm

import bayescr as cr

data = cr.datasets.load("porto-alegre")

if __name__ == "__main__":
    with cr.build_model(data, "hypergeometric", priors={"N": "NegativeBinomial(400, 150)"}):
        idata = pm.sample(random_seed=1, target_accept=0.95)
        tables = pm.sample_posterior_predictive(idata, random_seed=1).posterior_predictive
    posterior = idata.posterior
    print(az.summary(idata, var_names=["N"]))
    again = tables["recaptured"].values
    print(f"Recaptures: {data.recaptured} seen; predicted", np.quantile(again, [0.025, 0.975]))
    print("Under 1/N instead:", cr.fit(data, engine="exact", seed=1).estimates[0])
    print("Posterior of N:", posterior["N"].quantile([0.025, 0.5, 0.975]).values)
    print("Classical:", cr.classical(data, "chapman").estimates[0])
