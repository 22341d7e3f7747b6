"""The Vancouver data: where a posterior and Horvitz-Thompson agree, and where they part."""

import numpy as np

import bayescr as cr

data = cr.datasets.load("vancouver")
result = cr.compare(data, seed=1)
table = result.summary().set_index(["method", "kind"])[["estimate", "lower", "upper", "status"]]
print("One parameter: the two agree. Two parameters: the prior and the boundary matter.")
print(table.loc[["ztps", "ztnb", "ztcmp"]].round())

fit = cr.fit(data, "ztps", engine="exact", seed=1)
plug_in = data.observed / (1 - fit.idata.posterior["p0"])
print("\nn / (1 - p0) ignores the chance in who was seen, so its interval is too narrow:")
print("  n / (1 - p0):", np.quantile(plug_in, [0.025, 0.975]).round())
print("  N itself:    ", np.quantile(fit.idata.posterior["N"], [0.025, 0.975]).round())

print("\nThe families disagree by more than any one's interval, which the average allows for:")
print(table.loc[["average"]].round())
print(*result.warnings, sep="\n")
