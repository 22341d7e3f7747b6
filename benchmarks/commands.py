"""Whole commands with warm caches, and the first NUTS fit with a cold one."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import median_seconds, public, show, timed

FIT = "-m bayescr fit vancouver --seed 1"


def run(line, **environment):
    subprocess.run(
        [sys.executable, *line.split()],
        capture_output=True,
        check=True,
        env=os.environ | environment,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        (huge := Path(folder, "huge.csv")).write_text("times,units\n1,50\n2,20\n3,8\n999999,1\n")
        lines = [
            "-m bayescr --help",
            "-m bayescr classical vancouver",
            "-m bayescr compare vancouver",
            "-c __import__('pymc');__import__('nutpie')",
            FIT,
            f"-m bayescr compare {huge}",
        ]
        if farms := public("farm_units.csv"):
            formula = "TOTAL_SUB~log_size+log_distance+C_TYPE"
            lines.append(f"-m bayescr fit {farms} --formula {formula} --engine importance")
        rows = [{"python": x[:50], "s": median_seconds(lambda x=x: run(x), 3)} for x in lines]
        cold = timed(lambda: run(FIT, PYTENSOR_FLAGS=f"base_compiledir={folder}"))[0]
    show("Commands", [*rows, {"python": "the first fit on a machine", "s": cold}])
