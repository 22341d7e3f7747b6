"""Who is missing from a register? The data are simulated, from a population of 5,000."""

import bayescr as cr

register = cr.datasets.load("simulated-register")
print("Without covariates, the Poisson model misses the units that are hard to see:")
print(
    cr.fit(cr.Frequencies.from_counts(register["visits"]), "ztp", engine="exact", seed=1).estimates[
        0
    ],
    end="\n\n",
)

fit = cr.fit(register, "ztp", formula="visits ~ sex + age + (1 | region)", by="sex", seed=1)
print(fit)

sizes = fit.idata.posterior["N_by_stratum"]
share = sizes.sel(stratum="female") / sizes.sum("stratum")
print(
    f"\nWomen are {(register['sex'] == 'female').mean():.0%} of the register and "
    f"{float(share.median()):.0%} of the population."
)
