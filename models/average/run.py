"""Average the families, and look at each one's draws with ArviZ."""

import arviz as az

import bayescr as cr

if __name__ == "__main__":
    result = cr.compare(cr.datasets.load("grizzly-1997"), seed=1)
    print(result)
    print(az.summary(result.idata, var_names=["N", "N_by_model"], kind="stats"))
