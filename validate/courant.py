"""The largest stable Courant numbers, with the paper's settings and its constant steps."""
from __future__ import annotations

from functools import partial
from typing import Callable

import numpy

from report.page import Cell, Table
from report.runs import Run
from validate import paper
from validate.checks import Check, Findings
from validate.runner import Runner, Settings, cube, finished

DEGREES = (3, 7)
FARTHEST = 4  # tenths of the published value
# Flow-through times of the incompressible channel: to settle, and then of a trial by degree.
SETTLING = 30
TRIALS = {3: 30, 7: 3}


def bracket(is_stable: Callable[[float], bool]) -> tuple[float, float]:
    """A stable and an unstable multiple of the published value, 0.05 apart, in three runs if the
    limit is within a tenth of it. An end that was not found is 0 or infinite."""
    first = is_stable(1.0)
    step = 0.1 if first else -0.1
    for count in range(1, FARTHEST + 1):
        factor = round(1 + count * step, 2)
        if is_stable(factor) != first:
            low, middle, high = sorted(round(factor - step * part, 2) for part in (0, 0.5, 1))
            return (middle, high) if is_stable(middle) else (low, middle)
    return (factor, float("inf")) if first else (0, factor)


def survives(runner: Runner, case: str, settings: Settings, start: Run | None, published: float,
             factor: float) -> bool:
    """Neither flow's energy can double in these runs unless it is about to blow up."""
    model, courant = settings["flow.model"], round(factor * published, 6)
    run = runner.attempt(f"{model}, degree {settings['space.degree']}, Courant number {courant:g}",
                         case, {**paper.SETTINGS, **settings, f"{model}.courant": courant}, start)
    if not finished(run):
        return False
    energy = run.history["kinetic_energy"]
    return bool(numpy.max(energy) < 2 * energy[0])


def search(runner: Runner, case: str, limits: dict[str, dict[int, float]],
           settings: Callable[[str, int], Settings], starts: dict[str, Run]) -> Findings:
    found = Findings()
    rows: list[list[Cell]] = []
    for model, by_degree in limits.items():
        for degree in runner.size(DEGREES, DEGREES[:1]):
            published = by_degree[degree]
            chosen = {"flow.model": model, "space.degree": degree, **settings(model, degree)}
            low, high = bracket(partial(survives, runner, case, chosen, starts.get(model),
                                        published))
            found.checks.append(Check(
                f"Critical Courant number, {model}, degree {degree}",
                f"{low * published:.3g} to {high * published:.3g}", f"{published:g} ± 10 %",
                low >= 0.9 and high <= 1.1))
            rows.append([model, degree, str(chosen["time.end"]), low * published, high * published,
                         published])
    found.blocks = [
        f"Settings and published values are those of {paper.CREDIT}, but for looser linear solves. "
        "A gas's limit is set by sound, and shows within a short run; the incompressible one is "
        "set by the fastest eddies, so those runs reach turbulence or start from it.",
        Table(["Model", "Degree", "Run until", "Stable", "Unstable", "Published"], rows)]
    return found


def taylor_green(runner: Runner) -> Findings:
    def settings(model: str, degree: int) -> Settings:
        return {"mesh.cells": cube(runner.size(64 // (degree + 1), 2)),
                "time.end": runner.size(2 if model == "compressible" else 12, 0.5),
                "incompressible.tolerance": 1e-3}
    return search(runner, "taylor_green", paper.TAYLOR_GREEN_COURANT, settings, {})


def channel(runner: Runner) -> Findings:
    """The incompressible trials branch off a settled flow. From the case's own start, which is
    slower and noisy, they would find the limit of that start."""
    cells: Settings = {"mesh.cells": cube(runner.size(8, 2))}
    settling = runner.size(SETTLING, 0.01)
    settled = runner.run("incompressible, settling", "channel_180", {
        **cells, "constants.start_speed": 1.2, "time.end": f"{settling} * flow_through"})

    def settings(model: str, degree: int) -> Settings:
        # The diffusion number is below the paper's critical 0.13, yet never sets the step.
        end = (runner.size(0.1, 0.01) if model == "compressible"
               else settling + runner.size(TRIALS[degree], 0.01))
        return {**cells, "time.end": f"{end} * flow_through", "compressible.diffusion": 0.1,
                "incompressible.tolerance": 1e-3}
    return search(runner, "channel_180", paper.CHANNEL_COURANT, settings,
                  {"incompressible": settled})
