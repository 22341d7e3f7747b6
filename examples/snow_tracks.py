"""From field sheets to N. The sheets are simulated: 100 animals on 250 ha, 800 m a night."""

from pathlib import Path

import pandas as pd

import bayescr as cr

sheets = Path(__file__).parent / "field_sheets"
survey = cr.tracks.read_survey(
    plots=sheets / "plots.csv",
    traces=sheets / "traces.csv",
    collars=sheets / "collars.csv",
    area_ha=250,
    chord_model="isotropic",  # the simulated tracks run in all directions alike
)
fit = cr.fit(survey, seed=1)
print(fit, end="\n\n")
print(pd.DataFrame(fit.tables["traces"]).drop(columns="K_chances").round(2).to_string(index=False))
