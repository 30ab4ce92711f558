"""The manual's charts, for make pictures."""
from __future__ import annotations

import re
import subprocess
from pathlib import Path
from typing import Sequence

import numpy

from report.plots import Chart, Curve, colour, to_svg
from validate.runner import MODELS

MANUAL = Path(__file__).parents[1] / "docs"


def escudier_map(whorl: Sequence[str], folder: Path) -> bytes:
    """Runs the sweep, or what is left of it."""
    subprocess.run([*whorl, "sweep", "vortex_breakdown_axisymmetric", "--output", str(folder),
                    "--set", "catalyst.scripts=none", "--vary", "constants.aspect=1:3.5:11",
                    "--vary", "constants.re=1000:3000:11", "--report"], check=True)
    return (folder / "map.png").read_bytes()


def error_against_cost() -> bytes:
    """Draws the table that stands below it, as the study takes a DNS file and an hour."""
    run = r"([\d.]+), ([\d.]+) \| "
    section = (MANUAL / "validation.md").read_text("utf-8").split("\n## ")[1]
    rows = numpy.array(re.findall(rf"^\| (\d+), \d+³ \| {run}{run}", section, re.MULTILINE),
                       dtype=float)
    chart = Chart("", "core-seconds", "error of −dE/dt", log_x=True, log_y=True)
    for index, degree in enumerate(numpy.unique(rows[:, 0])):
        for model, column, style in zip(MODELS, (1, 3), ("o-", "s--")):
            costs, errors = rows[rows[:, 0] == degree, column:column + 2].T
            chart.curves.append(Curve(f"{model}, degree {degree:g}", costs, errors, colour(index),
                                      style))
    return to_svg(chart)
