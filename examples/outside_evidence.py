"""Join repeated counts with an outside estimate of N, and check against the exact engine.

The outside estimate, 3,000 with a standard error of 200, is invented.
"""

import numpy as np
import pymc as pm

import bayescr as cr

CENSUS, ERROR = 3000, 200
LEVELS = [0.025, 0.5, 0.975]

with cr.build_model("vancouver", "ztnb") as model:
    # N itself is a whole number and has no gradient. It lies about N_expected with this variance.
    expected, p0 = model["N_expected"], model["p0"]
    variance = expected * p0 / (1 - p0)
    pm.Normal("census", expected, pm.math.sqrt(ERROR**2 + variance), observed=CENSUS)
    # The census also says something of where N lies about its expectation.
    pull = variance / (variance + ERROR**2)
    noise = pm.math.sqrt(pull) * ERROR * pm.Normal("noise")
    pm.Deterministic("N_joint", expected + pull * (CENSUS - expected) + noise)
    joint = pm.sample(random_seed=1, target_accept=0.9).posterior["N_joint"].values.ravel()

alone = cr.fit("vancouver", "ztnb", engine="exact", draws=50_000, seed=1).draws.values("N").ravel()
weights = np.exp(-(((alone - CENSUS) / ERROR) ** 2) / 2)
exact = np.quantile(alone, LEVELS, weights=weights, method="inverted_cdf")

print("counts alone     ", np.quantile(alone, LEVELS).round())
print("joint, by NUTS   ", np.quantile(joint, LEVELS).round())
print("joint, exactly   ", exact)
below = (joint[:, None] <= exact).mean(axis=0)
assert np.all(np.abs(below - LEVELS) < 4 * np.sqrt(np.multiply(LEVELS, LEVELS[::-1]) / 1000))
