"""Timing and printing that the benchmarks share."""

import os
import statistics
import time
from pathlib import Path

import pandas as pd

PUBLIC_DATA = Path(
    os.environ.get("BAYESCR_PUBLIC_DATA", Path(__file__).parents[2] / "shared" / "data")
)


def timed(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def median_seconds(work, repeats=7):
    """After one run that is not counted, which pays for imports and compiles."""
    work()
    return statistics.median(timed(work)[0] for _ in range(repeats))


def show(title, rows):
    print(f"\n{title}\n{pd.DataFrame(rows).to_string(index=False, float_format='{:.4g}'.format)}")


def public(name):
    if (PUBLIC_DATA / name).exists():
        return PUBLIC_DATA / name
    print(f"\nSkipped: {name} was not found. Set BAYESCR_PUBLIC_DATA to its folder.")
    return None
