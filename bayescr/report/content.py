"""What a report says, whether it goes to a terminal, a page or a spreadsheet."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from bayescr.results import Estimate, Result, Row

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
DASH = "–"


def printable(text: Any) -> str:
    """The text with control characters spelled out, so that they cannot act on a terminal."""
    return _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


def whole(value: float) -> str:
    return f"{value:,.0f}"


def figure(value: float) -> str:
    """Three significant digits, or all the digits before the point."""
    if value == 0 or abs(value) >= 99.5:
        return whole(value)
    return f"{value:.{min(2 - math.floor(math.log10(abs(value))), 6)}f}"


def percent(value: float) -> str:
    return ">99%" if 0.995 <= value < 1 else f"{value:.0%}"


def _chance(value: float) -> str:
    return "<0.001" if 0 < value < 0.001 else f"{value:.3f}"


def _p_value(value: float) -> str:
    return _chance(max(value, 1e-9))


def _change(value: float) -> str:
    return f"{value:+.1%}" if round(value, 3) else "0.0%"


Column = tuple[str, str, Callable[[Any], str]]  # key, heading, format


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    caption: str = ""


def make_table(
    title: str, columns: Sequence[Column], rows: Sequence[Row], caption: str = ""
) -> Table:
    """The key ``interval`` joins a row's ``lower`` and ``upper``."""

    def cell(row: Row, key: str, show: Callable[[Any], str]) -> str:
        if key == "interval" and row.get("lower") is not None:
            upper = "or more" if row["upper"] is None else f"to {show(row['upper'])}"
            return f"{show(row['lower'])} {upper}"
        return DASH if row.get(key) is None else printable(show(row[key]))

    cells = [[cell(row, key, show) for key, _, show in columns] for row in rows]
    headings = [heading for _, heading, _ in columns]
    return Table(title, headings, cells, [show is not str for *_, show in columns], caption)


def estimate_rows(result: Result) -> list[Row]:
    rows = []
    for estimate in result.estimates:
        known = estimate.estimate and result.observed
        missed = 1 - (result.observed or 0) / (estimate.estimate or 1) if known else None
        row = {"method": "", "kind": "", "observed": result.observed} | asdict(estimate)
        status = {name: row.pop(name) for name in ("status", "note")}
        rows.append(row | {"share_missed": missed} | status)
    return rows


def export_rows(result: Result) -> list[Row]:
    return estimate_rows(result) + result.tables.get("strata", [])


def level(result: Result) -> str:
    return f"{result.settings['ci_prob'] * 100:g}%"


def label(estimate: Estimate) -> str:
    return f"{estimate.method} ({'Bayesian' if estimate.kind == 'bayesian' else 'classical'})"


def data_line(result: Result) -> str:
    return ", ".join(filter(None, (result.data.source, str(result.data))))


def answer(result: Result) -> str:
    """The answer in a sentence."""
    lead = result.estimates[0]
    if lead.method == "chao-lin" and lead.estimate is not None:
        return f"Given the share sampled, the lower bound on N is about {whole(lead.estimate)}."
    if lead.kind == "classical":
        values = [each.estimate for each in result.estimates if each.estimate is not None]
        if not values:
            return "No classical method gives an estimate of N from these data."
        if all(each.status != "ok" for each in result.estimates):
            return "No classical estimate of N is firm on these data; the notes say why."
        low, high = whole(min(values)), whole(max(values))
        if low == high:
            return f"The classical estimate of N is {low}."
        return f"The classical estimates of N run from {low} to {high}."
    if lead.estimate is None or lead.lower is None or lead.upper is None:
        return f"There is no estimate of N: {lead.note}."
    under = "Averaged over the models" if lead.method == "average" else f"Under {lead.method}"
    if "support" in result.tables:
        under = "Allowing for doubt about the unseen"
    text = (
        f"{under}, N is about {whole(lead.estimate)} ({level(result)} credible interval "
        f"{whole(lead.lower)} to {whole(lead.upper)})"
    )
    if result.observed:
        missed = lead.estimate - result.observed
        text += f": {whole(result.observed)} seen and about {whole(missed)} missed"
    return text + ("; but the prior decides this answer." if lead.status == "weak" else ".")


def main_table(result: Result) -> Table:
    counted = result.observed is not None
    columns: list[Column | None] = [
        ("method", "method", str),
        ("kind", "kind", str),
        ("observed", "observed", whole) if counted else None,
        ("estimate", "estimate", whole),
        ("interval", f"{level(result)} interval", whole),
        ("share_missed", "missed", percent) if counted else None,
        ("status", "status", str),
    ]
    return make_table("Estimates of N", list(filter(None, columns)), estimate_rows(result))


def estimate_notes(result: Result) -> list[str]:
    """Each note once, after the methods that it is about."""
    methods: dict[str, list[str]] = {}
    twice = {each.method for each in result.estimates if each.kind == "bayesian"}
    for each in result.estimates:
        if each.note:
            methods.setdefault(each.note, []).append(
                label(each) if each.method in twice else each.method
            )
    return [printable(f"{', '.join(names)}: {note}.") for note, names in methods.items()]


def _weights_caption(rows: list[Row]) -> str:
    caption = (
        "A weight is the prior weight times the marginal likelihood, rescaled, so a family with "
        "prior weight 0 is only shown. LOO is predictive accuracy less the best family's; it does "
        "not enter the weights. A small fit p means that the family does not fit."
    )
    if doubtful := [row["model"] for row in rows if row["loo_unreliable_units"]]:
        caption += f" A few units make LOO unreliable for {', '.join(doubtful)}."
    return caption


def further_tables(result: Result, *, brief: bool = False) -> list[Table]:
    """`brief` leaves out the long tables that a plot shows better."""
    span: Column = ("interval", f"{level(result)} interval", whole)
    fine: Column = ("interval", span[1], figure)
    size: Column = ("estimate", "estimate", whole)
    method: list[Column] = [("method", "method", str), ("kind", "kind", str)]
    layouts: dict[str, tuple[str, list[Column]]] = {
        "weights": (
            "Weights in the family-average",
            [
                ("model", "model", str),
                ("prior_weight", "prior", "{:z.2f}".format),
                ("log_marginal_likelihood", "log marg. lik.", "{:z,.1f}".format),
                ("weight", "weight", _chance),
                ("elpd_difference", "LOO", "{:z,.1f}".format),
                ("elpd_difference_se", "LOO SE", "{:z,.1f}".format),
                ("fit_p_value", "fit p", _p_value),
            ],
        ),
        "strata": (
            "N by stratum",
            [
                ("stratum", "stratum", str),
                method[1 if result.priors else 0],
                ("observed", "observed", whole),
                size,
                span,
                ("status", "status", str),
            ],
        ),
        "coefficients": (
            "Coefficients, on the log rate of sightings",
            [
                ("term", "term", str),
                method[1 if result.priors else 0],
                ("estimate", "estimate", figure),
                ("se", "SE", figure),
                fine,
            ],
        ),
        "lengths": (
            "Track lengths",
            [
                ("quantity", "quantity", str),
                method[0],
                ("estimate", "estimate", figure),
                ("se", "SE", figure),
                fine,
            ],
        ),
        "crossing_priors": (
            "N under the paper's priors on K",
            [
                ("priors", "prior", str),
                ("L", "L (m)", whole),
                size,
                span,
                ("weight", "weight", _chance),
            ],
        ),
        "sensitivity": (
            "N under other priors",
            [("priors", "priors", str), size, span, ("shift", "change", _change)],
        ),
        "frequencies": (
            "Observed and predicted frequencies",
            [
                ("times", "times seen", str),
                ("observed", "observed", whole),
                ("expected", "expected", "{:z,.1f}".format),
                span,
            ],
        ),
        "traces": (
            "Each trace",
            [
                ("trace", "trace", whole),
                ("length_m", "length (m)", whole),
                ("k", "k", whole),
                ("K_mean", "mean of K", "{:z.2f}".format),
                ("R", "R(k)", "{:z.3f}".format),
                ("R_variance", "its variance", "{:z.3f}".format),
            ],
        ),
    }
    hidden = ("frequencies", "traces") if brief else ()
    return [
        make_table(title, columns, rows, _weights_caption(rows) if name == "weights" else "")
        for name, (title, columns) in layouts.items()
        if name not in hidden and (rows := result.tables.get(name))
    ]


def priors_line(result: Result) -> str:
    return "; ".join(f"{name} ~ {prior}" for name, prior in result.priors.items())
