"""Plots of a result. Each returns its matplotlib axes."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from bayescr.counts.data import Frequencies
from bayescr.errors import InputError, one_of
from bayescr.inference import compat
from bayescr.report import content, style
from bayescr.report.style import BAYESIAN, KIND_COLOURS, MUTED, OBSERVED
from bayescr.results import Result, Row

_MOST_STRATA = 40


def _interval(ax: Any, row: Row, y: float, **look: Any) -> None:
    kind = row.get("kind", "bayesian")
    colour = KIND_COLOURS[kind]
    if row["lower"] is not None and row["upper"] is not None:
        ax.plot([row["lower"], row["upper"]], [y, y], color=colour, linewidth=1.6)
    face = colour if row.get("status", "ok") == "ok" else "white"
    marker = "o" if kind == "bayesian" else "s"
    ax.plot(row["estimate"], y, marker, color=colour, markerfacecolor=face, markersize=5.5, **look)


def _span(rows: Sequence[Row]) -> tuple[float, float]:
    values = [
        row[key] for row in rows for key in ("lower", "estimate", "upper") if row[key] is not None
    ]
    return min(values), max(values)


def _legend(ax: Any, rows: Sequence[Row]) -> None:
    for kind, name, marker in (("bayesian", "Bayesian", "o"), ("classical", "classical", "s")):
        if any(row["kind"] == kind for row in rows):
            ax.plot([], [], f"{marker}-", color=KIND_COLOURS[kind], markersize=5.5, label=name)
    if any(row["status"] != "ok" for row in rows):
        ax.plot([], [], "o", color=OBSERVED, markerfacecolor="white", label="boundary or weak")
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=4,
        frameon=False,
        fontsize=9,
        columnspacing=1.2,
    )


def _defined(result: Result) -> list[Row]:
    return [asdict(each) for each in result.estimates if each.estimate is not None]


def _mark_observed(ax: Any, result: Result) -> None:
    if result.observed and result.observed >= ax.get_xlim()[0]:
        ax.axvline(result.observed, color=MUTED, linestyle=":", label="seen")


def posterior(result: Result, ax: Any) -> Any:
    lead, *others = _defined(result)
    classical = [row for row in others if row["kind"] == "classical"]
    ax = style.new_axes(ax, 2.9 + 0.2 * len(classical))
    sizes = result._draws.values("N").ravel() if result._draws else np.zeros(0)
    low, high = np.quantile(sizes, [0.001, 0.997], method="inverted_cdf")
    least, most = _span([lead, *classical])
    style.size_axis(ax, min(low, least), max(high, most))
    is_log = ax.get_xscale() == "log"
    step = max(1, round((high - low) / 45))
    edges = np.arange(low, high + step + 1, step) - 0.5
    if is_log:
        edges = np.unique(np.geomspace(max(low, 1), high + 1, 45).round()) - 0.5
    heights = np.histogram(sizes, edges)[0] / np.diff(np.log(edges) if is_log else edges)
    top = 2 + 0.9 * max(len(classical), 3)
    heights = heights * top / heights.max()
    ax.stairs(
        heights + 0.6, edges, baseline=0.6, fill=True, color=BAYESIAN, alpha=0.35, linewidth=0
    )
    for y, row in enumerate([lead, *classical]):
        _interval(ax, row, -y)
    ax.set_yticks(-np.arange(len(classical) + 1), [row["method"] for row in (lead, *classical)])
    ax.set_ylabel(f"Posterior, over {content.level(result)} intervals")
    _mark_observed(ax, result)
    _legend(ax, [lead, *classical])
    return ax


def _interval_rows(ax: Any, rows: Sequence[Row], labels: Sequence[str]) -> Any:
    ax = style.new_axes(ax, 1.3 + 0.25 * len(rows))
    style.size_axis(ax, *_span(rows))
    for y, row in enumerate(rows):
        _interval(ax, row, -y)
    ax.set_yticks(-np.arange(len(rows)), [*map(style.literal, labels)])
    ax.set_ylim(0.4 - len(rows), 0.6)
    return ax


def forest(result: Result, ax: Any) -> Any:
    rows = _defined(result)
    ax = _interval_rows(ax, rows, [row["method"] for row in rows])
    if rows[0]["kind"] == "bayesian":
        ax.axvspan(rows[0]["lower"], rows[0]["upper"], color=BAYESIAN, alpha=0.08, linewidth=0)
    _mark_observed(ax, result)
    _legend(ax, rows)
    return ax


def sensitivity(result: Result, ax: Any) -> Any:
    rows = result.tables["sensitivity"] + result.tables.get("crossing_priors", [])
    ax = _interval_rows(ax, rows, [row["priors"] for row in rows])
    ax.axvline(rows[0]["estimate"], color=MUTED, linewidth=0.8, zorder=0)
    ax.set_ylabel("Priors")
    return ax


def strata(result: Result, ax: Any) -> Any:
    defined = [row for row in result.tables["strata"] if row["estimate"] is not None]
    rows = [row for row in defined if row["method"] == defined[0]["method"]]
    seen = {row["stratum"]: row["observed"] for row in rows}
    shown = [name for name in seen if name in sorted(seen, key=lambda x: -seen[x])[:_MOST_STRATA]]
    rows = [row for row in rows if row["stratum"] in shown]
    ax = style.new_axes(ax, 1.4 + 0.36 * len(shown))
    style.size_axis(ax, min(seen[name] for name in shown), _span(rows)[1])
    for row in rows:
        _interval(
            ax, row, -shown.index(row["stratum"]) + (0.15 if row["kind"] == "bayesian" else -0.15)
        )
    ax.plot(
        [seen[name] for name in shown],
        -np.arange(len(shown)),
        "|",
        color=OBSERVED,
        markersize=11,
        label="seen",
    )
    ax.set_yticks(-np.arange(len(shown)), [*map(style.literal, shown)])
    ax.set_ylim(0.4 - len(shown), 0.6)
    ax.set_ylabel(
        f"Stratum, under {rows[0]['method']}"
        if len(shown) == len(seen)
        else f"The {len(shown)} largest strata"
    )
    _legend(ax, rows)
    return ax


def rootogram(result: Result, ax: Any) -> Any:
    rows, ax = result.tables["frequencies"], style.new_axes(ax)
    column = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    at = np.arange(len(rows))
    ax.bar(at, column["observed"], color="#CCCCCC", label="observed")
    ax.vlines(at, column["lower"], column["upper"], color=BAYESIAN)
    ax.plot(
        at,
        column["expected"],
        "o",
        color=BAYESIAN,
        markersize=4,
        label=f"predicted, with {content.level(result)} interval",
    )
    ax.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
    roots = np.linspace(0, np.sqrt(max(column["upper"].max(), column["observed"].max())), 6)
    ax.set_yticks(np.unique([round(float(f"{root**2:.1g}")) for root in roots]))
    ax.set_ylim(0, 1.1 * roots[-1] ** 2)
    ax.set_xticks(at, column["times"], rotation=90 if len(rows) > 14 else 0)
    ax.set(xlabel="Times seen", ylabel="Units (square-root scale)")
    ax.legend(frameon=False)
    return ax


def _ratios(data: Any) -> list[tuple[int, float, float]]:
    """x, the ratio (x + 1) f(x + 1) / f(x), and the standard error of its log."""
    if not isinstance(data, Frequencies):
        return []
    table = dict(zip(data.times[: len(data.times) - data.censored], data.units, strict=False))
    pairs = [(x, table[x], table[x + 1]) for x in table if x + 1 in table]
    return [(x, (x + 1) * above / at, (1 / at + 1 / above) ** 0.5) for x, at, above in pairs[:20]]


def ratio(result: Result, ax: Any) -> Any:
    from matplotlib import ticker

    from bayescr.inference.intervals import normal_score

    ax = style.new_axes(ax)
    times, ratios, errors = np.transpose(_ratios(result.data))
    reach = np.exp(normal_score(result.settings["ci_prob"]) * errors)
    ax.vlines(times, ratios / reach, ratios * reach, color=OBSERVED, linewidth=1)
    ax.plot(
        times, ratios, "o", color=OBSERVED, label=f"observed, with {content.level(result)} interval"
    )
    expected = {row["times"]: row["expected"] for row in result.tables.get("frequencies", [])}
    fitted = [
        (x, (x + 1) * expected[str(x + 1)] / expected[str(x)])
        for x in range(int(times[0]), int(times[-1]) + 1)
        if expected.get(str(x)) and expected.get(str(x + 1))
    ]
    if fitted:
        name = result.estimates[1 if "support" in result.tables else 0].method
        ax.plot(*np.transpose(fitted), ".-", color=BAYESIAN, label=name)
    for row in result.tables.get("support", []):
        if row["ratio_upper"] < 1000 * ratios.max():
            ax.vlines(0, row["ratio_lower"], row["ratio_upper"], color=BAYESIAN, linewidth=3)
            ax.plot(0, row["ratio"], "D", color=BAYESIAN, label="average, extrapolated")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Times seen, x", ylabel="(x + 1) f(x + 1) / f(x), log scale", yscale="log")
    ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_formatter(ticker.NullFormatter())
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, fontsize=8)
    return ax


def crossings(result: Result, ax: Any) -> Any:
    rows = sorted(result.tables["traces"], key=lambda row: (row["k"], row["length_m"]))
    ax = style.new_axes(ax, 1.3 + 0.2 * min(len(rows), 30))
    image = ax.imshow(
        [row["K_chances"] for row in rows], cmap="Blues", vmin=0, vmax=1, aspect="auto"
    )
    ticks = range(0, len(rows), -(-len(rows) // 30))
    ax.set_yticks(
        ticks, [f"k = {rows[i]['k']}, {rows[i]['length_m']:,.0f} m" for i in ticks], fontsize=8
    )
    ax.set(xlabel="Ambiguous crossings on a track, K", ylabel="Trace")
    ax.get_figure().colorbar(image, ax=ax, label="Posterior probability")
    return ax


def _chains(kind: str) -> Callable[[Result, Any], Any]:
    def draw(result: Result, ax: Any) -> Any:
        if ax is not None:
            raise InputError(f"The {kind} plot makes its own figure; leave out `ax`.")
        variables = result._draws.groups["posterior"] if result._draws else {}
        names = [name for name, (_, x) in variables.items() if x.ndim == 2 and np.ptp(x) > 0]
        return compat.chain_plot(kind, result.idata, names[:6])

    return draw


def _has_posterior(result: Result) -> bool:
    return result._draws is not None and result.estimates[0].estimate is not None


def _has_chains(result: Result) -> bool:
    return result.diagnostics.get("sampling") == "nuts"


def _has_strata(result: Result) -> bool:
    return any(row["estimate"] is not None for row in result.tables.get("strata", []))


# Each plot: how to draw it, whether a result has what it needs, and its caption.
PLOTS: dict[str, tuple[Callable[[Result, Any], Any], Callable[[Result], Any], str]] = {
    "posterior": (posterior, _has_posterior, "The posterior of N, above the classical intervals."),
    "forest": (forest, _defined, "Every method that gives an estimate."),
    "strata": (strata, _has_strata, "N in each stratum, beside the number seen."),
    "rootogram": (
        rootogram,
        lambda result: "frequencies" in result.tables,
        "A model that fits has its intervals around the tops of the bars.",
    ),
    "ratio": (
        ratio,
        lambda result: _ratios(result.data),
        "Level ratios point to a Poisson law, and rising ones to units that differ.",
    ),
    "sensitivity": (
        sensitivity,
        lambda result: "sensitivity" in result.tables,
        "N under other priors. Where the data decide, the rows agree.",
    ),
    "crossings": (
        crossings,
        lambda result: "traces" in result.tables,
        "The posterior of K for each trace.",
    ),
    "trace": (
        _chains("trace"),
        _has_chains,
        "Chains that have converged overlap and show no drift.",
    ),
    "rank": (_chains("rank"), _has_chains, "Chains that agree have uniform ranks."),
}


def available(result: Result) -> list[str]:
    return [kind for kind, (_, applies, _) in PLOTS.items() if applies(result)]


def plot(result: Result, kind: str | None, ax: Any) -> Any:
    kinds = available(result)
    if kind is not None and one_of(kind, PLOTS, "plot") not in kinds:
        raise InputError(f"This result has no {kind} plot. It has: {', '.join(kinds) or 'none'}.")
    if not kinds:
        raise InputError("There is nothing to plot, because no method gave an estimate.")
    return PLOTS[kind or kinds[0]][0](result, ax)
