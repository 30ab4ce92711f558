"""The charts of runs and references. A run keeps its colour throughout; references are black."""
from __future__ import annotations

from typing import Mapping, Sequence

import numpy

from report import measures
from report.plots import DASHES, Chart, Curve, colour, shade
from report.references import Reference
from report.runs import Run
from report.tables import Columns

ENERGY_CHARTS = {
    "kinetic_energy": ("Kinetic energy", "E"),
    "decay": ("Rate of decay", "−dE/dt"),
    "dissipation": ("Resolved dissipation", "ε"),
    "numerical_dissipation": ("Numerical dissipation", "−dE/dt − ε"),
    "enstrophy": ("Enstrophy", "⟨ω²⟩/2"),
    "dt": ("Step size", "Δt"),
}
PROBE_CHARTS = {"velocity": ("u", "v", "w"), "pressure": ("p",), "density": ("density",),
                "temperature": ("temperature",)}
FORCE_CHARTS = {f"force along {axis}": (f"force_{axis}",) for axis in "xyz"}
SPECTRA_SHOWN = 6


def compare(chart: Chart, tables: Sequence[tuple[str, Columns]], references: Sequence[Reference],
            x: str, names: dict[str, str]) -> list[Chart]:
    """Fills a chart with the columns that are the keys of `names`, whose values label them.
    Gives no chart if no run has one of them."""
    single = len(tables) == 1 and len(names) > 1
    for index, (label, table) in enumerate(tables):
        for order, name in enumerate(names):
            if name in table:
                text = names[name] if single else f"{label} {names[name]}".strip()
                chart.curves.append(Curve(text, table[x], table[name],
                                          colour(order if single else index),
                                          "-" if single else DASHES[order]))
    if not chart.curves:
        return []
    for index, reference in enumerate(r for r in references if r.has(x) and
                                      any(r.has(name) for name in names)):
        style = DASHES[index % len(DASHES)] if len(reference.columns[x]) > 40 else "o"
        for order, name in enumerate(filter(reference.has, names)):
            chart.curves.append(Curve("" if order else reference.label, reference.columns[x],
                                      reference.columns[name], style=style))
    return [chart]


def histories(runs: Sequence[Run]) -> list[tuple[str, Columns]]:
    return [(run.label, measures.with_decay(run.history)) for run in runs]


def energy(runs: Sequence[Run], references: Sequence[Reference]) -> list[Chart]:
    # The initial state was reached by no step.
    tables = [(label, {**table, "dt": numpy.where(table["step"] > 0, table["dt"], numpy.nan)}
               if "dt" in table else table) for label, table in histories(runs)]
    references = [Reference(r.label, measures.with_decay(r.columns)) for r in references]
    return [chart for name, (title, symbol) in ENERGY_CHARTS.items() for chart in
            compare(Chart(title, "t", symbol), tables, references, "time", {name: ""})]


def bulk_velocity(runs: Sequence[Run]) -> list[Chart]:
    """Of the components that matter; it shows whether a channel has settled."""
    names = {f"bulk_{name}": name for name in "uvw" for run in runs if f"bulk_{name}" in run.history
             and numpy.any(50 * run.history[f"bulk_{name}"] ** 2 > run.history["kinetic_energy"])}
    return compare(Chart("Bulk velocity", "t", "mean over the domain"), histories(runs), (), "time",
                   names)


def monitors(runs: Sequence[Run], references: Sequence[Reference],
             kinds: Mapping[str, Sequence[str]]) -> list[Chart]:
    """The history's columns OWNER.FIELD, with a chart for each owner and kind of field."""
    first_field = next(iter(kinds.values()))[0]
    owners = dict.fromkeys(name.rpartition(".")[0] for run in runs for name in run.history
                           if name.endswith(f".{first_field}"))
    tables = [(run.label, run.history) for run in runs]
    charts = []
    for owner in owners:
        for kind, fields in kinds.items():
            names = {f"{owner}.{field}": field if len(fields) > 1 else "" for field in fields}
            charts += compare(Chart(f"{owner}: {kind}", "t", kind), tables, references, "time",
                              names)
    for chart in charts:
        skip_start(chart)
    return charts


def skip_start(chart: Chart) -> None:
    """Keeps the spike of an impulsive start from flattening the rest."""
    whole = numpy.concatenate([curve.y for curve in chart.curves])
    rest = numpy.concatenate([curve.y[len(curve.y) // 20:] for curve in chart.curves])
    whole, rest = whole[numpy.isfinite(whole)], rest[numpy.isfinite(rest)]
    if not len(rest):
        return
    low, high = float(numpy.min(rest)), float(numpy.max(rest))
    span = high - low
    if 1e-9 * abs(high) < span < 1e100 and numpy.ptp(whole) > 5 * span:
        chart.y_range = (low - 0.5 * span, high + 0.5 * span)


def lines(runs: Sequence[Run], references: Sequence[Reference]) -> list[Chart]:
    charts = []
    for name in dict.fromkeys(name for run in runs for name in run.lines):
        axes = {measures.along_line(run.lines[name])[0] for run in runs if name in run.lines}
        axis = axes.pop() if len(axes) == 1 else "position"
        tables = [(run.label, {**run.lines[name], axis: measures.along_line(run.lines[name])[1]}
                   if name in run.lines else {}) for run in runs]
        along = [r for r in references if r.has(axis) and numpy.ptp(r.columns[axis]) > 0]
        charts += compare(Chart(f"{name}: velocity", axis, "velocity"), tables, along, axis,
                          {field: field for field in "uvw"})
        charts += compare(Chart(f"{name}: pressure", axis, "pressure"), tables, along, axis,
                          {"p": ""})
    return charts


def spectrum_chart(title: str, curves: list[Curve]) -> Chart:
    chart = Chart(title, "wavenumber κ", "E(κ)", curves, log_x=True, log_y=True)
    top = max(float(numpy.max(curve.y, initial=0)) for curve in curves)
    if 0 < top < 1e100:
        for curve in curves:  # shells that symmetry keeps empty hold only noise
            curve.y = numpy.where(curve.y > 1e-7 * top, curve.y, numpy.nan)
        ends = numpy.array([2 * curves[-1].x[0], curves[-1].x[-1] / 2])
        if ends[1] > ends[0]:
            curves.append(Curve("slope −5/3", ends, top * (ends / ends[0]) ** (-5 / 3), style="--"))
    return chart


def spectrum_at(run: Run, time: float, label: str, tint: str) -> Curve:
    rows = (run.spectrum["time"] == time) & (run.spectrum["wavenumber"] > 0)
    return Curve(label, run.spectrum["wavenumber"][rows], run.spectrum["energy"][rows], tint, ".-")


def spectra(runs: Sequence[Run]) -> list[Chart]:
    """Each run at a few times, and several runs together at the last time that all have reached."""
    having = [(index, run, numpy.unique(run.spectrum["time"][run.spectrum["wavenumber"] > 0]))
              for index, run in enumerate(runs) if run.spectrum]
    having = [entry for entry in having if len(entry[2])]
    charts = []
    for _, run, times in having:
        shown = times[numpy.unique(numpy.linspace(0, len(times) - 1, SPECTRA_SHOWN).astype(int))]
        charts.append(spectrum_chart(f"Energy spectrum of {run.label}", [
            spectrum_at(run, time, f"t = {time:.4g}", shade((order + 1) / len(shown)))
            for order, time in enumerate(shown)]))
    if len(having) > 1:
        common = min(times[-1] for _, _, times in having)
        nearest = [times[numpy.argmin(numpy.abs(times - common))] for _, _, times in having]
        charts.append(spectrum_chart("Energy spectra compared", [
            spectrum_at(run, time, f"{run.label}, t = {time:.4g}", colour(index))
            for (index, run, _), time in zip(having, nearest)]))
    return charts


def profiles(runs: Sequence[Run], references: Sequence[Reference]) -> list[Chart]:
    walls = [(run.label, measures.wall_profiles(run.statistics)) for run in runs]
    outer = [(run.label, run.statistics) for run in runs]
    folded = [Reference(r.label, measures.wall_profiles(r.columns)) for r in references]
    near = [(label, {name: values[table["y_plus"] >= 0.5] for name, values in table.items()})
            for label, table in walls + [(r.label, r.columns) for r in folded]]
    charts = compare(Chart("Mean velocity in wall units", "y⁺", "u⁺", log_x=True), near[:len(runs)],
                     [Reference(*entry) for entry in near[len(runs):]], "y_plus", {"u_plus": ""})
    charts += compare(Chart("Velocity fluctuations", "y⁺", "rms / friction velocity"), walls,
                      folded, "y_plus", {f"{name}_rms_plus": f"{name}′" for name in "uvw"})
    charts += compare(Chart("Reynolds shear stress", "y⁺", "⟨u′v′⟩⁺"), walls, folded, "y_plus",
                      {"uv_plus": ""})
    charts += compare(Chart("Shear stress", "position", "stress / density"), outer, (), "position",
                      {f"shear_{part}": part for part in ("total", "viscous", "turbulent")})
    charts += compare(Chart("Mean velocity", "position", "velocity"), outer, (), "position",
                      {name: name for name in "uvw"})
    if any(run.statistics and "y_plus" not in run.statistics for run in runs):
        charts += compare(Chart("Normal Reynolds stresses", "position", "stress / density"), outer,
                          (), "position", {name: name for name in ("uu", "vv", "ww")})
    return charts + bulk_velocity(runs) if charts else []
