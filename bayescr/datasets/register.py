"""A simulated register, to try covariates on."""

import numpy as np

from bayescr.lazy import pd

SIZE = 5000
REGIONS = ("central", "coast", "east", "hills", "lakes", "north", "south", "west")


def simulated_register(seed: int = 0, size: int = SIZE) -> "pd.DataFrame":
    """Poisson visits whose rate depends on sex, age and region. Units with none are dropped."""
    # RandomState's stream is frozen, so the data are the same under every NumPy.
    rng = np.random.RandomState(seed)
    sex = rng.choice(["female", "male"], size, p=[0.35, 0.65])
    age, region = rng.randint(18, 66, size), rng.randint(len(REGIONS), size=size)
    by_region = rng.normal(0, 0.3, len(REGIONS))
    rate = np.exp(-0.6 + 0.5 * (sex == "male") - 0.015 * (age - 40) + by_region[region])
    columns = {
        "visits": rng.poisson(rate),
        "sex": sex,
        "age": age,
        "region": np.array(REGIONS)[region],
    }
    return pd.DataFrame(columns).query("visits > 0").reset_index(drop=True)
