"""Regression: covariates set each unit's rate, so each seen unit stands for its own number."""

import arviz as az

import bayescr as cr

register = cr.datasets.load("simulated-register")  # from a population of 5,000

if __name__ == "__main__":
    fit = cr.fit(
        register,
        "ztp",
        formula="visits ~ sex + age + (1 | region)",
        by="sex",
        priors={"coefficients": "Normal(0, 1)", "group_sd": "HalfNormal(0.5)"},
        seed=1,
    )
    print(az.summary(fit.idata, var_names=["N", "coefficients", "group_sd", "N_by_stratum"]))
    for row in fit.tables["frequencies"][:4]:
        print(
            f"f{row['times']}: {row['observed']} seen; predicted {row['lower']} to {row['upper']}"
        )
    print("Posterior:", fit.estimates[0])
    print("Classical:", fit.get("ztp", "classical"))
    print("Without covariates:", cr.classical(register[["visits"]], "ztp").estimates[0])
