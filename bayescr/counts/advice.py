"""What to tell the user about a count analysis, in plain words."""

from bayescr.counts.data import Frequencies
from bayescr.counts.families import Family
from bayescr.counts.fitting import Problem
from bayescr.counts.predictive import POOR_FIT

_FEW_REPEATS = 10

CLOSED = (
    "The population is taken to be closed, with every unit recognised when seen again. "
    "Units that had no chance of being seen are not counted."
)
CLASSICAL_NOTES = (
    "Each interval holds only if its method's assumption is right; Chao's estimate is a lower "
    "bound. `compare` gives one interval across families.",
    CLOSED,
)
AVERAGE = (
    "The average weighs families by prior weight and marginal likelihood. Its interval allows "
    "for not knowing which is right, but not for a hidden group unlike any that was seen."
)


def only_if_right(family: Family) -> str:
    return (
        f"This result holds only if the {family.title} family is right: {family.assumes}. "
        "Families that fit equally well can give another N; `compare` allows for that."
    )


def about_data(data: Frequencies) -> tuple[str, ...]:
    repeats = data.observed - (data.units[0] if data.times[0] == 1 else 0)
    if repeats >= _FEW_REPEATS:
        return ()
    if repeats == 0:
        return ("No unit was seen twice, so the data cannot say how many were missed.",)
    units = "1 unit was" if repeats == 1 else f"{repeats} units were"
    return (f"Only {units} seen more than once: too few for a firm estimate by any method.",)


def suggested_cutoff(data: Frequencies) -> int | None:
    """A count above which the table has a long thin tail, if it has one."""
    below = sum(units for times, units in zip(data.times, data.units, strict=True) if times <= 10)
    return 10 if data.times[-1] > 20 and below >= data.observed / 2 else None


def about_fit(subject: str, p_value: float, problem: Problem) -> tuple[str, ...]:
    if p_value >= POOR_FIT:
        return ()
    data = problem.data
    shown = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
    text = f"{subject} these counts (posterior predictive {shown}), so the interval may miss N."
    if problem.options.cutoff is None:
        if len(data.units) > 2 and not data.censored and data.units[-1] > max(data.units[-2], 5):
            text += f" If the last row means {data.times[-1]} or more, write it {data.times[-1]}+."
        if data.times[-1] > 4:
            text += " " + offer_cutoff(suggested_cutoff(data) or min(10, data.times[-1] - 1))
    return (text,)


def offer_cutoff(cutoff: int) -> str:
    return (
        f"To fit counts up to {cutoff} and add the other units back as known, use --cutoff "
        f"{cutoff}."
    )


def about_cutoff(problem: Problem) -> tuple[str, ...]:
    if problem.options.cutoff is None:
        return ()
    return (
        f"The posteriors are fitted to counts up to {problem.options.cutoff}; the "
        f"{problem.known:,} "
        "units seen more often are added back as known. Classical estimates use the whole table.",
    )
