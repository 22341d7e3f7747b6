"""A methods paragraph for a result, and the works that it cites."""

from bayescr.report.content import level
from bayescr.results import Result

REFERENCES = {
    "Anan and others, 2016": (
        "Anan, O., Böhning, D. and Maruotti, A. (2016). Population size estimation and "
        "heterogeneity in capture-recapture data: a linear regression estimator based on the "
        "Conway-Maxwell-Poisson distribution. Statistical Methods and Applications."
    ),
    "Böhning, 2008": (
        "Böhning, D. (2008). A simple variance formula for population size estimators by "
        "conditioning. Statistical Methodology 5, 410-423."
    ),
    "Chao, 1987": (
        "Chao, A. (1987). Estimating the population size for capture-recapture data with "
        "unequal catchability. Biometrics 43, 783-791."
    ),
    "Chao and Lin, 2012": (
        "Chao, A. and Lin, C.-W. (2012). Nonparametric lower bounds for species richness and "
        "shared species richness under sampling without replacement. Biometrics 68, 912-921."
    ),
    "Hayashi and others, 1979": (
        "Hayashi, C., Komazawa, T. and Hayashi, F. (1979). A new statistical method to "
        "estimate the size of animal population: estimation of population size of hare."
    ),
    "van der Heijden and others, 2003": (
        "van der Heijden, P. G. M., Bustami, R., Cruyff, M. J., Engbersen, G. and van "
        "Houwelingen, H. C. (2003). Point and interval estimation of the population size "
        "using the truncated Poisson regression model."
    ),
    "Horvitz and Thompson, 1952": (
        "Horvitz, D. G. and Thompson, D. J. (1952). A generalization of sampling without "
        "replacement from a finite universe. Journal of the American Statistical Association "
        "47, 663-685."
    ),
    "Lanumteang and Böhning, 2011": (
        "Lanumteang, K. and Böhning, D. (2011). An extension of Chao's estimator of "
        "population size based on the first three capture frequency counts. Computational "
        "Statistics and Data Analysis 55, 2302-2311."
    ),
    "On two occasions": (
        "On two occasions capture and recapture designs: comparing and discussing some "
        "estimators. Technical report, which compares the estimators of Petersen (1896), "
        "Chapman (1951), Bailey (1951) and Mingoti (2000)."
    ),
    "Wongprachan, 2022": (
        "Wongprachan, R. (2022). Hidden population size estimation under the zero truncated "
        "Poisson Shanker model."
    ),
    "Yamsuan, 2016": (
        "Yamsuan, J. (2016). Population size estimation based upon Conway-Maxwell-Poisson "
        "distribution. MSc thesis, Thammasat University."
    ),
}
_CITED_FOR = {
    "ztps": "Wongprachan, 2022",
    "ztcmp": "Yamsuan, 2016",
    "ycmp": "Yamsuan, 2016",
    "lcmp": "Anan and others, 2016",
    "lb": "Lanumteang and Böhning, 2011",
    "chao": "Chao, 1987",
    "chao-lin": "Chao and Lin, 2012",
}
_BY_DESIGN = {
    "counts": (
        "Classical estimates for a family divide the number seen by the fitted chance of "
        "being seen (Horvitz and Thompson, 1952), with a two-part variance (Böhning, 2008)."
    ),
    "regression": (
        "Classical estimates sum the inverse of each unit's fitted chance of being seen "
        "(Horvitz and Thompson, 1952), with a two-part variance (van der Heijden and others, "
        "2003)."
    ),
    "twosample": (
        "The classical two-sample estimators are as defined in the report On two occasions."
    ),
    "tracks": (
        "N is the total length of one night's tracks over the mean length for one animal "
        "(Hayashi and others, 1979)."
    ),
}


def _model_words(result: Result) -> str:
    method, design = result.estimates[0].method, result.data.design
    if design == "tracks":
        return "a joint model of track lengths, with each trace's number of crossings summed out"
    if design == "twosample":
        law = "binomial" if getattr(result.data, "replacement", False) else "hypergeometric"
        return f"a {law} model for the number recaptured"
    from bayescr.counts.families import get_family

    if method != "average":
        return (
            f"a zero-truncated {get_family(method).title} "
            f"{'regression' if design == 'regression' else 'model'}"
        )
    if any(each.method == "family-average" for each in result.estimates):
        return (
            "a smooth curve through the ratios of the lowest frequencies, extrapolated to zero "
            "with a prior on the extrapolation's error that the data do not update"
        )
    averaged = [row["model"] for row in result.tables.get("weights", []) if row["prior_weight"]]
    titles = ", ".join(get_family(name).title for name in averaged)
    return f"an average of zero-truncated models ({titles}) by prior weight and marginal likelihood"


def methods_paragraph(result: Result) -> tuple[str, list[str]]:
    versions, checked = result.settings["versions"], result.diagnostics
    sentences = [f"The population size N was estimated with bayescr {versions['bayescr']}."]
    if checked:
        prior = f", with the prior {result.priors['N']} on N" if "N" in result.priors else ""
        how = "by numerical integration"
        if checked["sampling"] == "nuts":
            how = (
                f"from {checked['draws']:,} draws of the No-U-Turn sampler, with PyMC "
                f"{versions['pymc']} and nutpie {versions['nutpie']}"
            )
        sentences.append(
            f"The posterior comes from {_model_words(result)}{prior}. It was computed {how}, "
            "and is "
            f"given as its median and equal-tailed {level(result)} interval."
        )
    if cutoff := result.settings.get("cutoff"):
        sentences.append(f"Units seen more than {cutoff} times were added back as known.")
    if share := result.settings.get("sampled_share"):
        sentences.append(f"The data were taken to hold {share * 100:g}% of all events.")
    kind = {"lognormal": "log-normal", "wald": "Wald", "bootstrap": "bootstrap"}[
        result.settings["interval"]
    ]
    sentences.append(f"{_BY_DESIGN[result.data.design]} Classical intervals are {kind}.")
    methods = dict.fromkeys(each.method.removesuffix("-oi") for each in result.estimates)
    if cited := [f"{name} ({_CITED_FOR[name]})" for name in methods if name in _CITED_FOR]:
        sentences.append(f"The methods include {', '.join(cited)}.")
    text = " ".join(sentences)
    return text, [reference for key, reference in REFERENCES.items() if key in text]
