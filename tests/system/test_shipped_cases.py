"""Every shipped case starts."""
import shutil
import subprocess

import numpy
import pytest

import runs
import support
from insitu_support import drawn, pixels

NAMES = sorted(path.stem for path in support.CASES.glob("*.ini"))


@pytest.mark.paraview
@pytest.mark.parametrize("name", NAMES)
def test_case_starts_as_shipped_and_draws_its_first_frame(whorl, name):
    result = whorl("run", name, *runs.AT_ONCE)
    assert "switched off" not in result.output
    frame, = whorl.folder.glob(f"{name}.out/frames/*_00000000.png")
    assert drawn(pixels(frame)).mean() > 0.005


@pytest.mark.parametrize("name", NAMES)
def test_case_takes_its_first_step(whorl, name):
    settings = {"catalyst.scripts": "none", "history.every": 1}
    source = support.CASES / f"{name}.geo"
    if source.exists() and not source.with_suffix(".msh").exists():
        mesh = whorl.folder / f"{name}.msh"
        subprocess.run([shutil.which("gmsh"), "-3", source, "-o", mesh], check=True,
                       capture_output=True, env=support.environment())
        settings["mesh.file"] = mesh
    for _ in range(2):
        whorl("run", name, "--restart", *runs.AT_ONCE, settings=settings)
    history = support.read_history(whorl.folder / f"{name}.out")
    assert list(history["step"]) == [0, 1]
    assert numpy.isfinite(history["kinetic_energy"]).all() and history["kinetic_energy"][1] > 0
