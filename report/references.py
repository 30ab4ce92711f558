"""Reference data: the published DNS files of both flows, or any CSV file with a run's columns."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy

from report import ReportError
from report.runs import printable
from report.tables import Array, Columns, data_lines, parse_csv, parse_rows, read_text

KNOWN = ("the Taylor-Green DNS (t, E, -dE/dt, enstrophy), a channel's .means, .reystress or .prof "
         "file, or a CSV file with the columns of history.csv, statistics.csv or a line")


@dataclass
class Reference:
    """Columns are named as in a run's files; `decay` is -dE/dt."""
    label: str
    columns: Columns

    def has(self, *names: str) -> bool:
        return all(name in self.columns for name in names)


def name_columns(table: Array, text: str) -> Columns:
    """Tells the published formats apart by their width and the names in their comments."""
    if len(table) == 7 and "Umean" in text:
        return {"y_plus": table[1], "u_plus": table[2]}
    if len(table) == 8 and "R_uu" in text:
        u, v, w = numpy.sqrt(numpy.abs(table[2:5]))
        return {"y_plus": table[1], "u_rms_plus": u, "v_rms_plus": v, "w_rms_plus": w,
                "uv_plus": table[5]}
    if len(table) == 17 and "y/h" in text:
        return {"y_plus": table[1], "u_plus": table[2], "u_rms_plus": table[3],
                "v_rms_plus": table[4], "w_rms_plus": table[5], "uv_plus": table[10]}
    if len(table) == 4 and is_decay(*table[:3]):
        # A DNS has no numerical dissipation, so its -dE/dt is also its dissipation.
        return {"time": table[0], "kinetic_energy": table[1], "decay": table[2],
                "dissipation": table[2], "enstrophy": table[3]}
    return {}


def is_decay(time: Array, energy: Array, decay: Array) -> bool:
    """Whether the third column accounts for what the second loses."""
    lost = numpy.sum(numpy.diff(time) * (decay[1:] + decay[:-1]) / 2)
    return bool(abs(energy[0] - energy[-1] - lost) <= 0.1 * abs(lost))


def load(path: Path) -> Reference:
    text = read_text(path)
    lines = data_lines(text)
    columns: Columns = {}
    if lines and "," in lines[0][1]:
        columns = parse_csv(path, text)
    elif lines:
        columns = name_columns(parse_rows(path, lines, len(lines[0][1].split()), None).T, text)
    abscissa = next((name for name in ("time", "y_plus", "x", "y", "z") if name in columns), None)
    if abscissa is None or len(columns[abscissa]) < 2:
        raise ReportError(f"{path} is not reference data that Whorl knows. Give {KNOWN}")
    if abscissa == "time" and not numpy.all(numpy.diff(columns["time"]) > 0):
        raise ReportError(f"{path}: the times must increase from row to row")
    return Reference(printable(path.name), columns)
