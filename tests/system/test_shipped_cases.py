"""Every shipped case starts."""
import shutil
import subprocess

import numpy
import pytest

import runs
import support


@pytest.mark.parametrize("name", sorted(path.stem for path in support.CASES.glob("*.ini")))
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
