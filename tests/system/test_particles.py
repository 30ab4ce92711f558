"""Particles follow flows whose paths are known, on any ranks and across a restart."""
import h5py
import numpy
import pytest

import msh_files
import runs
import support

ROTATION = """
    [flow]
    viscosity = 0.01
    max_velocity = 1
    [space]
    degree = 3
    [incompressible]
    tolerance = 1e-11
    [initial]
    velocity = -y, x, 0
    pressure = (x^2 + y^2) / 2
    [boundary default]
    type = wall
    velocity = -y, x, 0
    """
CYLINDER = """
    [mesh]
    type = cylinder
    height = 1
    core_cells = 1
    radial_cells = 1
    axial_cells = 2
    """
# A uniform stream that sways: x = t + 1 - cos t, and y = sin(2 t) / 2.
SWAYING = """
    [mesh]
    type = box
    upper = 1, 1
    cells = 5, 2
    periodic = x, y
    [flow]
    viscosity = 0
    max_velocity = 2
    force = cos(t), -2*sin(2*t)
    [space]
    degree = 2
    [compressible]
    mach = 0.9
    [time]
    end = 1.5
    [initial]
    velocity = 1, 1
    [particles dust]
    from = 0, 0.1
    to = 0.8, 0.5
    points = 5
    interval = 0.13
    start = 0.05
    """
# A uniform stream along x, which the right end lets through.
STREAM = """
    [mesh]
    type = box
    upper = 2, 1
    cells = 6, 1
    periodic = y
    [flow]
    viscosity = 0.01
    [space]
    degree = 2
    [time]
    end = 1.05
    [initial]
    velocity = 1, 0
    [boundary x_min]
    type = inflow
    velocity = 1, 0
    [boundary x_max]
    type = outflow
    [particles dust]
    from = 0, 0.5
    to = 2.4, 0.5
    points = 7
    """


def read(whorl, run="case.out", name="dust"):
    """The ids, the times of release and the positions."""
    table = support.read_csv(whorl.folder / run / f"particles/{name}.csv")
    assert list(table) == ["id", "released", "x", "y", "z"]
    assert (numpy.diff(table["id"]) > 0).all()
    return (table["id"].astype(int), table["released"],
            numpy.column_stack([table[axis] for axis in "xyz"]))


def line(first, last, points):
    return {"particles dust.from": str(first)[1:-1], "particles dust.to": str(last)[1:-1],
            "particles dust.points": points}, numpy.linspace(first, last, points)


def test_a_turn_of_a_solid_body_brings_them_back(whorl):
    """The first and the last slide along an edge of the wall."""
    case = whorl.write("case.ini", CYLINDER + ROTATION + "[time]\n    end = 2*pi\n")
    settings, starts = line([-1, 0, 0], [1, 0, 1], 41)
    whorl("run", case, settings={**settings, "space.degree": 7, "mesh.axial_cells": 1})
    ids, released, at = read(whorl)
    assert list(ids) == list(range(41)) and not released.any()
    assert numpy.linalg.norm(at - starts, axis=1).max() < 2e-6


@pytest.mark.parametrize("model", runs.MODELS)
def test_paths_depend_on_neither_ranks_nor_restarts(whorl, model):
    case = runs.write_case(whorl, model, end=1.2)
    settings, starts = line([-3, -2.9, -3.1], [3.1, 3, 2.8], 200)
    settings.update({"particles dust.interval": 0.25, "particles dust.limit": 900,
                     "checkpoint.interval": 0.7, "flow.force": "0.5, 0.3, 0.4"})
    whorl("run", case, "--output", "one", settings=settings)
    ids, released, at = read(whorl, "one")
    assert list(ids) == list(range(100, 1000))
    assert abs(at - starts[ids % 200]).max() > 5, "none has crossed a periodic face"
    expected = (whorl.folder / "one/particles/dust.csv").read_bytes()
    for ranks in (1, 3):
        runs.checkpoints(whorl.folder / "one")[-1].unlink()
        said = whorl("run", case, "--output", "one", "--restart", ranks=ranks, settings=settings)
        assert "t = 0.7" in said.stdout
        assert ranks > 1 or (whorl.folder / "one/particles/dust.csv").read_bytes() == expected
    whorl("run", case, "--output", "three", ranks=3, settings=settings)
    for run in ("one", "three"):
        for found, wanted in zip(read(whorl, run), (ids, released, at)):
            numpy.testing.assert_allclose(found, wanted, rtol=0, atol=1e-9)
    saved = []
    for run in ("one", "three"):
        with h5py.File(runs.checkpoints(whorl.folder / run)[-1]) as file:
            saved.append(file["rows/particles_dust"][()])
    assert saved[0].shape == (900, 26) and (saved[0][:, :2] == saved[1][:, :2]).all()


def swaying_error(whorl, settings, ranks=1):
    whorl("run", whorl.write("case.ini", SWAYING), "--overwrite", settings=settings, ranks=ranks)
    ids, released, at = read(whorl)
    assert list(ids) == list(range(60))
    assert released == pytest.approx(0.05 + 0.13 * (ids // 5), abs=1e-14)
    assert ((at >= -1e-9) & (at <= 1 + 1e-9)).all()

    def path(t):
        return numpy.transpose([t + 1 - numpy.cos(t), numpy.sin(2 * t) / 2, 0 * t])
    exact = numpy.linspace([0, 0.1, 0], [0.8, 0.5, 0], 5)[ids % 5] + path(1.5) - path(released)
    return abs((at - exact + 0.5) % 1 - 0.5).max()


@pytest.mark.parametrize("form", ["weak", "entropy"])
def test_the_order_in_time_is_three(whorl, form):
    """The gas's own error is of order four, and releases fall between its steps."""
    errors = [swaying_error(whorl, {"flow.model": "compressible", "compressible.form": form,
                                    "time.step": step})
              for step in (0.012, 0.003)]
    assert errors[0] < 2 * 0.012**3 and errors[1] < errors[0] / 4**2.8


@pytest.mark.parametrize("model, bound", [("compressible", 1e-5), ("incompressible", 1e-3)])
def test_steps_may_vary(whorl, model, bound):
    assert swaying_error(whorl, {"flow.model": model, "history.every": 1}, ranks=2) < bound
    steps = support.read_history(whorl.folder / "case.out")["dt"][5:-2]
    assert steps.max() > 1.1 * steps.min()


def test_in_an_axisymmetric_flow_they_carry_their_angle(whorl):
    case = whorl.write("case.ini", """
        [mesh]
        type = box
        upper = 1, 1
        cells = 2, 2
        periodic = x
        [flow]
        axisymmetric = true
        viscosity = 0.01
        [space]
        degree = 3
        [time]
        end = 1.2
        [initial]
        velocity = 1, 0, 2*r
        pressure = 2*r^2
        [boundary y_max]
        type = wall
        velocity = 1, 0, 2
        """)
    settings, starts = line([0.1, 0], [0.1, 1], 6)
    whorl("run", case, settings={**settings, "time.end": 0.5})
    whorl("run", case, "--restart", settings=settings, ranks=2)
    radii = starts[:, 1]
    exact = numpy.transpose([0.3 + 0 * radii, radii * numpy.cos(2.4), radii * numpy.sin(2.4)])
    numpy.testing.assert_allclose(read(whorl)[2], exact, atol=1e-5)


def test_they_turn_where_a_sector_is_periodic(whorl):
    msh_files.run_gmsh("""
        Point(1) = {0.5, 0, 0}; Point(2) = {1, 0, 0}; Line(1) = {1, 2};
        a[] = Extrude {0, 0, 1} {Curve{1};};
        s[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi/4} {Surface{a[1]};};
        Transfinite Curve{:} = 3; Transfinite Surface{:}; Recombine Surface{:};
        Transfinite Volume{:}; Mesh.ElementOrder = 4;
        Periodic Surface{s[0]} = {a[1]} Rotate {{0, 0, 1}, {0, 0, 0}, Pi/4};
        Physical Volume(1) = {s[1]}; Physical Surface("rest") = {s[2], s[3], s[4], s[5]};
        """, whorl.folder / "m.msh")
    case = whorl.write("case.ini", "    [mesh]\n    type = gmsh\n    file = m.msh" + ROTATION)
    settings, starts = line([0.55, 0, 0.1], [0.95, 0, 0.9], 9)
    whorl("run", case, ranks=3, settings={**settings, "time.end": "pi/2 + 0.3"})
    exact = starts[:, [0, 0, 2]] * [numpy.cos(0.3), numpy.sin(0.3), 1]
    numpy.testing.assert_allclose(read(whorl)[2], exact, atol=2e-5)


@pytest.mark.parametrize("model", runs.MODELS)
def test_they_leave_at_an_outflow(whorl, model):
    case, settings = whorl.write("case.ini", STREAM), {"flow.model": model}
    whorl("run", case, settings=settings, ranks=2)
    ids, _, at = read(whorl)
    assert list(ids) == [0, 1, 2] and at[:, 0] == pytest.approx([1.05, 1.45, 1.85], abs=1e-6)
    whorl("run", case, "--restart", settings={**settings, "time.end": 2.1})
    assert len(read(whorl)[0]) == 0
    whorl("run", case, "--restart", settings={**settings, "time.end": 2.2})
    assert len(read(whorl)[0]) == 0, "they were released again"


def test_they_do_not_pass_a_wall_that_the_fluid_passes(whorl):
    text = ROTATION.replace("-y, x, 0", "1, 0, 0").replace("(x^2 + y^2) / 2", "0")
    settings, starts = line([0, -0.9, 0.2], [0, 0.9, 0.7], 19)
    whorl("run", whorl.write("case.ini", CYLINDER + text), ranks=2,
          settings={**settings, "time.end": 1.5, "space.degree": 5})
    at = read(whorl)[2]
    assert numpy.hypot(at[:, 0], at[:, 1]) == pytest.approx(numpy.ones(19), abs=1e-4)
    assert at[:, 2] == pytest.approx(starts[:, 2], abs=1e-4)
    assert (at[:, 0] >= numpy.sqrt(1 - starts[:, 1]**2) - 1e-4).all()


def test_they_do_not_jump_a_plate_that_is_thinner_than_a_step(whorl):
    msh_files.run_gmsh("""
        SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 1};
        Rectangle(2) = {1, 0.3, 0, 0.002, 0.4};
        BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}
        Mesh.MeshSizeMin = 0.4; Mesh.MeshSizeMax = 0.4; Mesh.MeshSizeExtendFromBoundary = 0;
        """, whorl.folder / "m.msh")
    text = ROTATION.replace("-y, x, 0", "1, 0").replace("(x^2 + y^2) / 2", "0")
    case = whorl.write("case.ini", "    [mesh]\n    type = gmsh\n    file = m.msh" + text)
    settings, starts = line([0.9, 0.05], [0.9, 0.95], 10)
    whorl("run", case, ranks=2, settings={
        **settings, "time.end": 0.2, "time.step": 0.0077, "space.degree": 2})
    blocked = abs(starts[:, 1] - 0.5) < 0.2
    assert read(whorl)[2][:, 0] == pytest.approx(numpy.where(blocked, 1, 1.1), abs=1e-6)


def test_damaged_particles_are_noticed(whorl):
    case, folder = whorl.write("case.ini", STREAM), whorl.folder / "case.out"
    whorl("run", case, settings={"checkpoint.interval": 0.6})
    expected = read(whorl)[2]
    with h5py.File(runs.checkpoints(folder)[-1], "r+") as file:
        file["rows/particles_dust"][2, 3] = 0.1
    assert "particles_dust fails its checksum" in whorl("run", case, "--restart", ranks=2).stderr
    numpy.testing.assert_allclose(read(whorl)[2], expected, atol=1e-6)


def test_the_oldest_go_only_while_too_many_are_left(whorl):
    """Of each release, the second leaves after 0.35, and the third lies outside."""
    case = whorl.write("case.ini", STREAM)
    settings = {**line([0, 0.5], [3.3, 0.5], 3)[0],
                "particles dust.interval": 0.1, "time.end": 1}
    whorl("run", case, settings=settings)
    ids = list(read(whorl)[0])
    assert ids == sorted([*range(0, 33, 3), *range(22, 33, 3)])
    for limit in (15, 9):
        whorl("run", case, "--overwrite", settings={**settings, "particles dust.limit": limit},
              ranks=2)
        assert list(read(whorl)[0]) == ids[-limit:]


def test_a_restart_may_add_and_drop_them(whorl):
    case = whorl.write("case.ini", STREAM)
    whorl("run", case, settings={"time.end": 0.5})
    case = whorl.write("case.ini", STREAM.replace("dust", "late"))
    whorl("run", case, "--restart", settings={"particles late.interval": 0.4}, ranks=2)
    ids, released, at = read(whorl, name="late")
    assert list(ids) == [0, 1, 2, 3, 7, 8, 9, 10, 11] and set(released) == {0.5, 0.8}
    assert at[:, 0] == pytest.approx(0.4 * (ids % 7) + 1.05 - released, abs=1e-6)
    whorl("run", whorl.write("case.ini", STREAM.partition("[particles")[0]), "--overwrite")
    assert not (whorl.folder / "case.out/particles/late.csv").exists()


@pytest.mark.parametrize("key, value, message", [
    ("from", "2.2, 0.5", "none of its 7 points lies in the mesh"),
    ("limit", 6, "one release is more than the limit of 6"),
    ("interval", 1e-20, "more than 1e15 particles")])
def test_what_cannot_be_released_is_refused(whorl, key, value, message):
    error = runs.error_of(whorl("run", whorl.write("case.ini", STREAM), status=2, ranks=2,
                                settings={f"particles dust.{key}": value}))
    assert "particles dust" in error and message in error
