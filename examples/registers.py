"""Four simulated lists of a population of 3,000, in two regions."""

import pandas as pd

import bayescr as cr

result = cr.compare("simulated-lists", by="region", seed=1)
print(result)
print(pd.DataFrame(result.tables["dependence"]))
print(cr.classical("simulated-lists", "loglinear", formula="~ police:shelter"))
