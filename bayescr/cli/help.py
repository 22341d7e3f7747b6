"""Help with its options in groups, and examples."""

import click

_GROUPS = {
    "Data given on the line": "frequencies two_sample removals",
    "What the data mean": "censored with_replacement plots sampled_share effort occasion_covariate",
    "Strata and covariates": "by formula weights",
    "Reading a file (`bayescr read` shows how it went)": (
        "layout column second_list drop_zeros drop_untagged sheet encoding decimal header "
        "header_row delimiter"
    ),
    "Priors": "prior max_n expert_n",
    "Computing": "engine draws chains seed ci_prob interval cutoff workers scheduler",
    "Output": "details as_json report plot csv save overwrite",
}
_EXAMPLES = {
    "compare": (
        "compare vancouver",
        "compare simulated-voles --by sex",
        "compare simulated-lists --report lists.html",
    ),
    "fit": (
        "fit grizzly-1997 --model ztps",
        "fit --two-sample 55,99,17",
        "fit simulated-voles --model mth --formula '~ weight'",
    ),
    "classical": ("classical --frequencies 541,169,95,37,21,23", "classical --removals 77,50,37"),
    "curve": ("curve vancouver --coverage 0.9 --new-units 200",),
    "read": ("read simulated-lists",),
    "tracks": ("tracks --traces traces.csv --total-length 85km --total-length-se 9km",),
    "study": ("study --population 'ztnb(mu=1|3, shape=2)' --size 500 --estimators chao,ztnb",),
    "plan": ("plan 1000 --precision 25%", "plan 300 --capture-chance 0.15"),
}
_FEW = 12  # options; so many need no groups


class Grouped(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if examples := _EXAMPLES.get(self.name or ""):
            with formatter.section("Examples"):
                formatter.write("".join(f"  bayescr {line}\n" for line in examples))
        left = {
            x.name: record
            for x in self.get_params(ctx)
            if isinstance(x, click.Option) and (record := x.get_help_record(ctx))
        }
        if self.name == "tracks":
            left = {name if name != "plots" else "plot_sheet": x for name, x in left.items()}
        groups = {
            title: [left.pop(x) for x in names.split() if x in left]
            for title, names in _GROUPS.items()
            if len(self.params) > _FEW
        }
        for title, records in {"Options": [*left.values()], **groups}.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
