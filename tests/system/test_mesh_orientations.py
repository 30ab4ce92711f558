"""The way a file numbers the nodes of its cells changes no result."""
from math import pi, sin

import numpy
import pytest

import msh_files
import support

CASE = """
    [mesh]
    type = gmsh
    file = plain.msh
    [flow]
    viscosity = 0.02
    max_velocity = 1.5
    [space]
    degree = 3
    [time]
    end = 0.01
    step = 0.002
    [compressible]
    mach = 0.5
    [incompressible]
    tolerance = 1e-13
    [initial]
    velocity = 1 + 0.2*y*sin(pi*z), 0.2*sin(x)*sin(pi*y), 0.3*x*cos(pi*z)*y
    [history]
    every = 1
    [boundary x_min]
    type = inflow
    velocity = 1 + 0.2*y*sin(pi*z), 0, t
    [boundary x_max]
    type = outflow
    [boundary y_min]
    type = wall
    velocity = 1, 0, 0
    forces = true
    [boundary y_max]
    type = slip
    [boundary z_min]
    type = periodic
    partner = z_max
    [line across]
    from = 0.2, 0.15, 0.2
    to = 1.8, 0.85, 1.8
    points = 12
"""


def bent(x, y, z):
    return x + 0.05 * sin(pi * y) * sin(pi * z), y + 0.04 * sin(pi * x), z + 0.1 * x * y


def results(whorl, model, mesh, ranks):
    folder = whorl.folder / f"{mesh}{ranks}"
    whorl("run", "case.ini", "--output", folder, ranks=ranks,
          settings={"flow.model": model, "mesh.file": f"{mesh}.msh"})
    columns = {**support.read_history(folder), **support.read_csv(folder / "lines/across.csv")}
    return {name: values for name, values in columns.items() if "iterations" not in name}


@pytest.mark.parametrize("model", ["compressible", "incompressible"])
def test_turning_cells_changes_no_result(whorl, model):
    whorl.write("case.ini", CASE)
    shape = {"cells": (5, 4, 4), "upper": (2, 1, 2), "order": 2, "mapping": bent}
    msh_files.write_box(whorl.folder / "plain.msh", **shape)
    expected = results(whorl, model, "plain", 1)
    assert numpy.ptp(expected["kinetic_energy"]) > 1e-5
    for ranks, turns in [(1, msh_files.TURNS), (2, msh_files.TURNS), (3, msh_files.SYMMETRIES)]:
        msh_files.write_box(whorl.folder / "turned.msh", seed=ranks, turns=turns, **shape)
        found = results(whorl, model, "turned", ranks)
        for name, values in expected.items():
            numpy.testing.assert_allclose(found[name], values, rtol=1e-10, atol=1e-10, err_msg=name)
