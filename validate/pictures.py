"""Makes the manual's pictures: make pictures."""
import argparse
import configparser
import json
import shlex
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any, Callable, NamedTuple

from PIL import Image

from validate import figures
from validate.runner import CASES, set_options

# The shipped cases that they show, and what is set in each.
RUNS: dict[str, dict[str, Any]] = {"taylor_green": {"mesh.cells": "12, 12, 12", "time.end": 8.8},
                                   "swirling_jet": {}, "dye_cylinder": {}}


class Panel(NamedTuple):
    """A view of a run's end. Its keys add to those of the case's own section."""

    case: str
    script: str
    keys: dict[str, Any] = {}


class Picture(NamedTuple):
    """Panels of one size, row by row."""

    size: tuple[int, int]
    columns: int
    panels: list[Panel]


CLOSE = {"camera": "6.2, -8.6, 5.2", "focus": "0.3, 0.2, 1", "zoom": 0.85}
DETAIL = {"camera": "6.2, -8.6, 5.2", "focus": "2, -2, 1.6", "zoom": 2}
LYING = {"up": "0, 1, 0", "focus": "1.14, 0, 0", "zoom": 1.62}
VORTICITY = {"field": "vorticity_y", "normal": "0, -1, 0", "origin": "0, 0.4, 0"}

PICTURES = {
    "swirling_jet": Picture((1600, 900), 1, [Panel("swirling_jet", "streaklines")]),
    "dye_cylinder": Picture((1600, 900), 1, [Panel("dye_cylinder", "dye", LYING)]),
    "taylor_green": Picture((1280, 720), 1, [Panel("taylor_green", "q_criterion", CLOSE)]),
    "vortex_breakdown": Picture((1280, 720), 1, [Panel("dye_cylinder", "vortex_breakdown")]),
    "views": Picture((560, 420), 3, [
        Panel("taylor_green", "q_criterion"),
        Panel("taylor_green", "slice", VORTICITY),
        Panel("taylor_green", "volume"),
        Panel("swirling_jet", "streaklines", {"zoom": 1.05}),
        Panel("swirling_jet", "streamlines", {"from": "-1.5, 0, 0.1", "to": "1.5, 0, 0.1",
                                              "zoom": 1.3}),
        Panel("swirling_jet", "mesh", {"camera": "-38, 12, -38", "focus": "0, 0, 9",
                                       "up": "0, 1, 0", "field": "pressure"}),
        Panel("dye_cylinder", "dye"),
        Panel("dye_cylinder", "surface"),
        Panel("dye_cylinder", "vortex_breakdown")]),
    "qualities": Picture((720, 440), 2, [
        *(Panel("taylor_green", "q_criterion", {**DETAIL, "quality": quality})
          for quality in ("draft", "normal", "best")),
        Panel("taylor_green", "q_criterion", {"style": "print", "axes": "true",
                                              "color": "velocity_z"})]),
}


def parallel(options: argparse.Namespace) -> list[str]:
    return [*shlex.split(options.launcher), "-np", options.ranks, str(options.whorl)]


def finished_run(case: str, options: argparse.Namespace) -> Path:
    """Runs a case, or what is left of it."""
    folder: Path = options.runs / f"{case}.out"
    summary = folder / "summary.json"
    if not summary.exists() or json.loads(summary.read_text())["status"] != "finished":
        subprocess.run([*parallel(options), "run", case, "--output", folder, "--restart",
                        *set_options({**RUNS[case], "catalyst.scripts": "none"})], check=True)
    return folder


def shipped_settings(panel: Panel) -> dict[str, Any]:
    """How the case has the panel drawn now. A run that is used again may be older."""
    case = configparser.ConfigParser(interpolation=None)
    case.read(CASES / f"{panel.case}.ini")
    return {f"{section}.{key}": value for section in case for key, value in case[section].items()
            if section == f"view {panel.script}" or (section, key) == ("catalyst", "degree")}


def render(panel: Panel, size: tuple[int, int], options: argparse.Namespace) -> Image.Image:
    folder = finished_run(panel.case, options)
    keys = {"quality": "best", "size": "%d, %d" % size, **panel.keys}
    settings = {f"view {panel.script}.{key}": value for key, value in keys.items()}
    subprocess.run([options.whorl, "render", folder, "--script", panel.script,
                    *set_options({**shipped_settings(panel), **settings})], check=True)
    return Image.open(max(folder.glob(f"render/{panel.script}_*.png")))


def compose(picture: Picture, target: Path, options: argparse.Namespace) -> None:
    (width, height), columns, panels = picture
    whole = Image.new("RGB", (width * columns, height * (len(panels) // columns)))
    for index, panel in enumerate(panels):
        whole.paste(render(panel, (width, height), options),
                    (index % columns * width, index // columns * height))
    whole.save(target, quality=88, subsampling=0, optimize=True)


def screenshot(target: Path, options: argparse.Namespace) -> None:
    """The tests have the means to drive a browser and a desktop."""
    script = CASES.parent / "tests" / "system" / "screenshots.py"
    subprocess.run([sys.executable, "-B", script, target], check=True)


# For each file of docs/images, what writes it to a path.
MAKERS: dict[str, Callable[[Path, argparse.Namespace], object]] = {
    **{f"{name}.jpg": partial(compose, picture) for name, picture in PICTURES.items()},
    "watch.jpg": screenshot,
    "live.png": screenshot,
    "error_against_cost.svg": lambda target, _: target.write_bytes(figures.error_against_cost()),
    "escudier_map.png": lambda target, options: target.write_bytes(
        figures.escudier_map(parallel(options), options.runs / "map.out")),
}


def main() -> None:
    files = {Path(file).stem: file for file in MAKERS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of: {', '.join(files)}")
    parser.add_argument("--whorl", type=lambda path: Path(path).resolve(), required=True)
    parser.add_argument("--launcher", default="mpirun")
    parser.add_argument("--ranks", default="2")
    parser.add_argument("--runs", type=Path, required=True, help="finished ones are used again")
    parser.add_argument("--to", type=Path, required=True)
    options = parser.parse_args()
    for name in set(options.names) - set(files):
        parser.error(f"there is no picture '{name}'. Take some of: {', '.join(files)}")
    options.runs.mkdir(parents=True, exist_ok=True)
    for name in options.names or files:
        MAKERS[files[name]](options.to / files[name], options)


if __name__ == "__main__":
    main()
