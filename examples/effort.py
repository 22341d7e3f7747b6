"""Two simulated woods, with 150 and 250 species: is it worth going on, and which has more?"""

import numpy as np

import bayescr as cr

rng = np.random.default_rng(1)
woods = {}
for name, species, sightings in (("oak", 150, 1200), ("beech", 250, 600)):
    shares = rng.lognormal(0, 1.2, species)
    counts = rng.multinomial(sightings, shares / shares.sum())
    woods[name] = cr.Frequencies.from_counts(counts[counts > 0])

print(cr.curve(woods["beech"], coverage=0.95, new_units=20, seed=1))
both = cr.curve(woods, seed=1)
print(both.tables["contrasts"])
both.plot()
