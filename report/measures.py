"""Figures that follow from a run's tables."""
from __future__ import annotations

import numpy

from report.tables import Array, Columns

WALL_COLUMNS = ("u_plus", "u_rms_plus", "v_rms_plus", "w_rms_plus", "uv_plus")


def integral(values: Array, points: Array) -> float:
    """By the trapezoidal rule."""
    return float(numpy.sum(numpy.diff(points) * (values[1:] + values[:-1]) / 2))


def mean(values: Array, points: Array) -> float:
    return integral(values, points) / float(points[-1] - points[0])


def with_decay(history: Columns) -> Columns:
    """Adds `decay`, -dE/dt by central differences and one-sided ones at the ends, and
    `numerical_dissipation`, the part of it that the resolved dissipation leaves."""
    if "decay" in history or len(history.get("kinetic_energy", ())) < 2 or "time" not in history:
        return history
    rows = numpy.arange(len(history["time"]))
    after, before = numpy.minimum(rows + 1, rows[-1]), numpy.maximum(rows - 1, 0)
    energy, time = history["kinetic_energy"], history["time"]
    decay = -(energy[after] - energy[before]) / (time[after] - time[before])
    extended = {**history, "decay": decay}
    if "dissipation" in history:
        extended["numerical_dissipation"] = decay - history["dissipation"]
    return extended


def relative_error(columns: Columns, reference: Columns, name: str, over: str = "time") -> float:
    """The L2 error of Fehn, Wall and Kronbichler (2018), where the two overlap; else NaN."""
    if not all(key in table for key in (name, over) for table in (columns, reference)):
        return float("nan")
    shared = (columns[over] >= reference[over][0]) & (columns[over] <= reference[over][-1])
    points = columns[over][shared]
    exact = numpy.interp(points, reference[over], reference[name])
    norm = integral(exact ** 2, points)
    if not norm > 0:
        return float("nan")
    return float(numpy.sqrt(integral((columns[name][shared] - exact) ** 2, points) / norm))


def peak(columns: Columns, name: str, over: str) -> tuple[float, float]:
    """The greatest value, and where it is."""
    if name not in columns:
        return float("nan"), float("nan")
    row = numpy.argmax(columns[name])
    return float(columns[name][row]), float(columns[over][row])


def wall_profiles(statistics: Columns) -> Columns:
    """The profiles in wall units by ascending distance from the wall. Where both walls have the
    same velocity, the halves of the channel are averaged. Empty if there are none."""
    if "y_plus" not in statistics:
        return {}
    names = [name for name in WALL_COLUMNS if name in statistics]
    distance = statistics["y_plus"]
    centre = int(numpy.argmax(distance))
    rows = numpy.arange(len(distance))
    halves = [half for half in (rows[:centre + 1], rows[centre:][::-1]) if len(half) > 1]
    if "u_plus" in names:
        speed = statistics["u_plus"]
        if abs(speed[0] - speed[-1]) > 0.1 * numpy.max(numpy.abs(speed)):
            halves = halves[:1]
    if not halves:
        return {}
    points = distance[halves[0]]
    profiles = {name: numpy.mean([numpy.interp(points, distance[half], statistics[name][half])
                                  for half in halves], axis=0) for name in names}
    return {"y_plus": points, **profiles}


def departure_from_line(values: Array, points: Array) -> float:
    """The greatest distance from the straight line that fits best."""
    even = numpy.linspace(points[0], points[-1], 1000)
    slope, offset = numpy.polyfit(even, numpy.interp(even, points, values), 1)
    return float(numpy.max(numpy.abs(values - slope * points - offset)))


def along_line(line: Columns) -> tuple[str, Array]:
    """The coordinate that varies along a line, or the distance from its start if several do."""
    offsets = {name: line[name] - line[name][0] for name in "xyz"}
    varying = [name for name, offset in offsets.items() if numpy.any(offset != 0)]
    if len(varying) == 1:
        return varying[0], line[varying[0]]
    return "distance", numpy.sqrt(sum(offset ** 2 for offset in offsets.values()))
