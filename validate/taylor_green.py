"""The Taylor-Green vortex at Re = 1600: accuracy, cost and their sensitivity."""
from __future__ import annotations

import math
from typing import Sequence

import numpy

from report import ReportError, charts, measures, sections
from report.page import Cell, Table
from report.plots import Chart, Curve, colour
from report.references import Reference
from report.runs import Run
from validate import paper
from validate.checks import Check, Findings
from validate.runner import MODELS, Runner, Settings, core_seconds, cube

DNS_CREDIT = "the 512³ spectral DNS of van Rees, Leonard, Pullin and Koumoutsakos (2011)"
DNS_PEAK = 0.0128575
# Cells per direction by degree, for about 32^3 and 64^3 nodes.
CELLS = {2: (11, 21), 3: (8, 16), 5: (5, 10), 7: (4, 8)}


def settings(runner: Runner, model: str, degree: int, cells: int) -> Settings:
    return {"flow.model": model, "space.degree": degree, "mesh.cells": cube(cells),
            "history.every": 1, "time.end": runner.size(20, 0.2)}


def economical(model: str, degree: int) -> Settings:
    """The incompressible default step is near its limit, so the gas is given one that is too."""
    if model == "incompressible":
        return {}
    return {"compressible.courant": round(0.9 * paper.TAYLOR_GREEN_COURANT[model][degree], 2)}


def given_dns(runner: Runner) -> list[Reference]:
    return [reference for reference in runner.references if reference.has("decay")][:1]


def needed_dns(runner: Runner) -> Reference:
    if not given_dns(runner):
        raise ReportError("this study needs the Taylor-Green DNS: name its file in DNS=")
    return given_dns(runner)[0]


def error_of(run: Run, dns: Reference, name: str = "decay") -> float:
    return measures.relative_error(measures.with_decay(run.history), dns.columns, name)


def decay_chart(title: str, runs: Sequence[Run], references: Sequence[Reference]) -> list[Chart]:
    return charts.compare(Chart(title, "t", "−dE/dt"), charts.histories(runs), references, "time",
                          {"decay": ""})


def figures(runs: Sequence[Run], dns: Reference) -> Table:
    return Table(["Run", "Nodes", "Steps", "Core-seconds", "Error of −dE/dt", "Error of ε"],
                 [[run.label, run.number("nodes"), run.number("steps"), core_seconds(run),
                   error_of(run, dns), error_of(run, dns, "dissipation")] for run in runs])


def cost_at(error: float, points: Sequence[tuple[float, float]]) -> float:
    """On the straight line through two points (cost, error) in logarithmic axes."""
    (first_cost, first_error), (second_cost, second_error) = points
    share = math.log(error / first_error) / math.log(second_error / first_error)
    return first_cost * math.pow(second_cost / first_cost, share)


def cost_ratio(incompressible: Sequence[tuple[float, float]],
               compressible: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The error in the middle of all four points, and the ratio of the costs to reach it."""
    error = math.exp(numpy.mean([math.log(error) for _, error in (*incompressible, *compressible)]))
    return error, cost_at(error, compressible) / cost_at(error, incompressible)


def cost(runner: Runner) -> Findings:
    dns, found = needed_dns(runner), Findings()
    chart = Chart("Error against cost", "core-seconds", "error of −dE/dt", log_x=True, log_y=True)
    everything: list[Run] = []
    ratios: list[list[Cell]] = []
    for index, (degree, sizes) in enumerate(runner.size(CELLS, {3: (2, 3)}).items()):
        points, resolved = {}, {}
        for model, style in zip(MODELS, ("o-", "s--")):
            pair = [runner.run(f"{model}, degree {degree}, {cells * (degree + 1)}³", "taylor_green",
                               {**settings(runner, model, degree, cells),
                                **economical(model, degree)}) for cells in sizes]
            everything += pair
            points[model] = [(core_seconds(run), error_of(run, dns)) for run in pair]
            resolved[model] = [(core_seconds(run), error_of(run, dns, "dissipation"))
                               for run in pair]
            costs, errors = zip(*points[model])
            chart.curves.append(Curve(f"{model}, degree {degree}", costs, errors, colour(index),
                                      style))
            found.at_most(f"{model}, degree {degree}: fine error over coarse",
                          errors[1] / errors[0], 1)
        ratios.append([degree, *cost_ratio(*points.values()), *cost_ratio(*resolved.values()),
                       points["compressible"][1][0] / points["incompressible"][1][0]])
    found.blocks = [
        "The settings are the defaults, but the gas steps at 0.9 of the paper's critical Courant "
        f"number. Errors are against {DNS_CREDIT}.",
        chart, *decay_chart("The finer meshes", everything[1::2], [dns]),
        Table(["Degree", "At an error of −dE/dt of", "Compressible cost over incompressible",
               "At an error of ε of", "The same ratio",
               "On the finer mesh, whatever the error"], ratios),
        figures(everything, dns)]
    return found


def peak(runner: Runner) -> Findings:
    cells = runner.size(16, 1)
    run = runner.run(f"incompressible, degree 7, {8 * cells}³", "taylor_green",
                     {**settings(runner, "incompressible", 7, cells),
                      "time.end": runner.size(10.5, 0.2), "spectrum.interval": 1.5})
    value, _ = measures.peak(measures.with_decay(run.history), "decay", "time")
    found = Findings(blocks=[f"The run ends soon after the peak. It is compared with {DNS_CREDIT}.",
                             *sections.energy_errors([run], given_dns(runner)),
                             *decay_chart("Rate of decay", [run], given_dns(runner)),
                             *charts.spectra([run])])
    found.within_share("Peak of −dE/dt", value, DNS_PEAK, 0.03)
    return found


def steps(runner: Runner) -> Findings:
    found = Findings(blocks=[
        f"The compressible runs of {paper.CREDIT}. The count depends on the mesh only through the "
        "size of a cell, so it is taken for a box of one such cell."])
    rows = [(degree, first + index, count) for degree, (first, counts) in paper.STEPS.items()
            for index, count in enumerate(counts)]
    for degree, level, count in runner.size(rows, rows[:1]):
        side = f"2*pi/2^{level}"
        box: Settings = {"flow.model": "compressible", "space.degree": degree,
                         "mesh.cells": cube(1), "mesh.lower": "0, 0, 0",
                         "mesh.upper": f"{side}, {side}, {side}", "time.end": 20}
        found.within(f"Steps at degree {degree} on {2 ** level}³ cells",
                     runner.check("taylor_green", {**paper.SETTINGS, **box}, "steps"), count, 0)
    return found


def work_rises(key: str, runs: Sequence[Run]) -> Check:
    """Judged by counts, which do not depend on what else the machine is doing."""
    systems = runs[0].names_in("iterations")
    work = [sum(run.number("iterations", name) for name in systems) if systems
            else run.number("steps") for run in runs]
    return Check(f"{'Iterations per step' if systems else 'Steps'} as {key} falls",
                 ", ".join(f"{count:.5g}" for count in work), "rising",
                 bool(numpy.all(numpy.diff(work) > 0)))


def sensitivity(runner: Runner) -> Findings:
    dns, found = needed_dns(runner), Findings()
    found.blocks.append(f"Degree 7 on 4³ cells, with the settings of {paper.CREDIT}.")
    for model, key, published in (("incompressible", "tolerance", paper.TOLERANCE_COSTS),
                                  ("compressible", "mach", paper.MACH_COSTS)):
        base = {**paper.SETTINGS, **settings(runner, model, *runner.size((7, 4), (3, 2)))}
        runs = [runner.run(f"{model}, {key} {value:g}", "taylor_green",
                           {**base, f"{model}.{key}": value}) for value in published]
        costs = [core_seconds(run) for run in runs]
        errors = [error_of(run, dns) for run in runs]
        found.checks.append(work_rises(key, runs))
        if key == "tolerance":
            found.within_share("Error at the loosest tolerance", errors[0], errors[-1], 0.1)
        found.blocks += [
            Table(["Run", "Steps", "Error of −dE/dt", "Core-seconds", "Share of the last",
                   "The paper's share"],
                  [[run.label, run.number("steps"), error, cost, cost / costs[-1],
                    hours / max(published.values())]
                   for run, error, cost, hours in zip(runs, errors, costs, published.values())]),
            *decay_chart(f"The {model} model", runs, [dns])]
    return found
