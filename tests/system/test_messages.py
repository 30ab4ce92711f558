"""What an incompressible step sends, as the difference between a short run and a longer one."""
import re
import subprocess
from pathlib import Path

import numpy

import support

RANKS = 8
SHORT, LONG = 4, 20
STEP = 0.02
# Enough cells for a coarser mesh. Each rank gets a brick, with 7 neighbours and 3 behind its faces.
SETTINGS = {"mesh.cells": "16, 8, 8", "mesh.lower": "-2*pi, -pi, -pi", "mesh.upper": "2*pi, pi, pi",
            "space.degree": 3, "time.step": STEP, "catalyst.scripts": "none", "history.every": 0,
            "scalar dye.initial": "sin(x)"}


def count(whorl: support.Whorl, library: Path, steps: int) -> list[int]:
    """Of a whole run: the most messages and collective operations of a rank, and the iterations."""
    preload = f"{library} {support.environment().get('LD_PRELOAD', '')}"
    result = whorl("run", support.CASES / "taylor_green.ini", "--output", steps, ranks=RANKS,
                   settings={**SETTINGS, "time.end": steps * STEP},
                   env={"LD_PRELOAD": preload, "ASAN_OPTIONS": "verify_asan_link_order=0"})
    counts = numpy.array(re.findall(r"sent (\d+), joined (\d+)", result.stderr), dtype=int)
    assert len(counts) == RANKS
    means = support.read_summary(whorl.folder / str(steps))["iterations"]
    return [*counts.max(axis=0),
            *(round(means[system] * steps) for system in ("pressure", "viscous", "penalty"))]


def test_a_step_sends_few_messages_and_joins_few_reductions(whorl: support.Whorl) -> None:
    library = whorl.folder / "count_messages.so"
    subprocess.run([*support.configured("CC").split(), "-shared", "-fPIC", "-o", library,
                    Path(__file__).with_name("count_messages.c")], check=True)
    messages, collectives, pressure, viscous, penalty = numpy.subtract(
        count(whorl, library, LONG), count(whorl, library, SHORT)) / (LONG - SHORT)
    assert pressure <= 2 and viscous <= 2 and penalty <= 5
    iterations = pressure + viscous + penalty
    # A cycle has 6 exchanges of traces and 18 of nodes, and scatters the coarsest solution.
    assert 3 * iterations < messages <= 3 * (8 + iterations) + (3 * (6 + 18) + 4) * pressure
    # The others are for the pressure's start, the survey, the folder, the views, the signals, and
    # the dye's substeps and balance. A slow machine adds a few for the summary now and then.
    assert iterations < collectives < iterations + 7 + 1
