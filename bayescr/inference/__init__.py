"""Priors, engines and diagnostics. Nothing here knows a survey design."""
