"""Small cases, and frames as arrays, for the tests of views."""
import os
import socket
from pathlib import Path

import numpy
import pytest
from PIL import Image

import support

BACKGROUND = numpy.array([14, 16, 23])

# Those that need only the flow, and those that need a scalar, particles or a wall.
VIEWS = ("q_criterion", "slice", "streamlines", "volume", "mesh", "vortex_breakdown")
LABORATORY_VIEWS = ("dye", "streaklines", "surface")

# The ParaViews that views run in: the settings of each, and its pvpython.
PVPYTHON6 = os.environ.get("WHORL_PARAVIEW6")
SETUPS = {"linked": ({"catalyst.backend": "linked"}, "pvpython"),
          "process": ({"catalyst.backend": "process"}, "pvpython"),
          "paraview6": ({"catalyst.backend": "process", "catalyst.paraview": PVPYTHON6}, PVPYTHON6)}
LINKED = pytest.param("linked", marks=pytest.mark.linked)
PARAVIEW6 = pytest.param("paraview6", marks=pytest.mark.paraview6)
each_setup = pytest.mark.parametrize("setup", [LINKED, "process", PARAVIEW6])
each_backend = pytest.mark.parametrize("setup", [LINKED, "process"])
# The one that `auto` picks.
USUAL = "linked" if support.HAVE_PARAVIEW else "process"


def using(setup):
    return SETUPS[setup][0]


def script_ranks(ranks, setup=USUAL):
    """The ranks that a script runs on."""
    return range(ranks if setup == "linked" else 1)


# A swirl in the lower of two cells and a gentle drift in both. On three ranks, one rank has no
# cell and another no part of the vortex.
SWIRL = """
    [mesh]
    type = box
    lower = -1, -1, -1
    upper = 1, 1, 3
    cells = 1, 1, 2
    periodic = x, y, z
    [flow]
    model = compressible
    viscosity = 0.01
    [space]
    degree = 7
    [time]
    end = 0.004
    step = 0.001
    [initial]
    velocity = -y*exp(-4*(x^2+y^2+z^2)), x*exp(-4*(x^2+y^2+z^2)), 0.02 - 0.2*exp(-6*(x^2+y^2+z^2))
    [catalyst]
    every = 2
"""

# A shear flow that the solver holds exactly, for as long as a test needs it.
ENDLESS = """
    [mesh]
    type = box
    lower = 0, 0, 0
    upper = 1, 1, 1
    cells = 2, 2, 1
    periodic = x, z
    [flow]
    model = incompressible
    viscosity = 0.1
    [space]
    degree = 2
    [time]
    end = 1e9
    step = 0.01
    [initial]
    velocity = y, 0, 0
    [boundary default]
    type = wall
    velocity = y, 0, 0
    [history]
    every = 1000000
    [catalyst]
    every = 1000000000
"""

# The start of a script that tells its rank, and can write a line into a file of the run's folder.
PREAMBLE = """
import sys
from paraview.simple import *
from vtkmodules.vtkParallelCore import vtkMultiProcessController
controller = vtkMultiProcessController.GetGlobalController()
rank = controller.GetLocalProcessId()
last = rank == controller.GetNumberOfProcesses() - 1
def note(name, *words):
    with open(f"{name}.{rank}.txt", "a") as file:
        print(*words, file=file)
""".lstrip()


def write_script(whorl, name, body):
    """Writes a script of PREAMBLE and a body."""
    path = whorl.write(name, body)
    path.write_text(PREAMBLE + path.read_text())
    return path


def line_of(path, text):
    """The place "FILE:LINE" of the first line that holds the text."""
    lines = path.read_text().splitlines()
    return f"{path}:{next(number for number, line in enumerate(lines, 1) if text in line)}"


def notes(folder, name, rank=0):
    """The lines that a script has written with note(), as lists of words."""
    path = Path(folder) / f"{name}.{rank}.txt"
    return [line.split() for line in path.read_text().splitlines()] if path.exists() else []


def frames(folder, name, place="frames"):
    """A view's images by step."""
    paths = sorted((Path(folder) / place).glob(f"{name}_[0-9]*.png"))
    return {int(path.stem.rpartition("_")[2]): path for path in paths}


def pixels(path):
    """An image as [row, column, colour]."""
    with Image.open(path) as image:
        return numpy.asarray(image.convert("RGB")).astype(int)


def drawn(image):
    """Where an image differs from the shipped views' background."""
    return abs(image - BACKGROUND).max(axis=2) > 12


def colourful(image):
    """Where an image shows a colour map, and not grey lines or letters, left of the colour bar."""
    return (numpy.ptp(image, axis=2) > 50)[:, :int(0.85 * image.shape[1])]


def difference(path, other):
    """The pixels in which two frames differ clearly, as a share of the first's coloured ones."""
    image = pixels(path)
    return (abs(image - pixels(other)).max(axis=2) > 40).sum() / colourful(image).sum()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def members_named(process, name):
    """The ids of a command's processes whose program's name starts so."""
    return [member for member in process.members()
            if Path(f"/proc/{member}/comm").read_text().startswith(name)]


def run_swirl(whorl, *scripts, settings=None, **options):
    """Runs SWIRL with these scripts, or further flags, into the folder "out"."""
    words = [word for script in scripts
             for word in ([script] if str(script).startswith("--") else ["--script", script])]
    return whorl("run", whorl.write("case.ini", SWIRL), "--output", "out", *words,
                 settings=settings, **options)


def small(*names, size="240, 136"):
    """Settings that run these views with small images."""
    return {"catalyst.scripts": ", ".join(names), **{f"view {name}.size": size for name in names}}


def start_endless(whorl, **options):
    """Starts ENDLESS in the folder "out", and waits until it is taking steps."""
    run = whorl.start("run", whorl.write("endless.ini", ENDLESS), "--output", "out", **options)
    run.wait_for((whorl.folder / "out/views").exists, "the first step")
    return run


def stop(whorl, run):
    """Ends that run, and checks that it was well."""
    whorl("stop", "out")
    result = run.wait()
    assert support.read_summary(whorl.folder / "out")["status"] == "stopped"
    return result
