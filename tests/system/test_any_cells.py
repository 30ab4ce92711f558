"""Gmsh files with triangles, tetrahedra and prisms, plane ones, and sectors."""
import re

import numpy
import pytest

import exact_flows
import msh_files
import runs
import support

DISK = """
    SetFactory("OpenCASCADE");
    Disk(1) = {0, 0, 7, 1};
    MeshSize{:} = 0.55; Mesh.MeshSizeMax = 0.55;
"""
MIXED = """
    Rectangle(2) = {-0.4, -0.4, 7, 0.8, 0.8};
    BooleanFragments{Surface{1, 2}; Delete;}{}
    Recombine Surface{2}; Mesh.RecombinationAlgorithm = 0; Mesh.MeshSizeMax = 0.4;
"""
EXTRUDE = "Extrude {0, 0, 2} {Surface{:}; Layers{2}; Recombine;}"
# Each with its exact volume and the area of its boundary.
SHAPES = {
    "triangles": (DISK, numpy.pi, 2 * numpy.pi),
    "triangles and quadrilaterals": (DISK + MIXED, numpy.pi, 2 * numpy.pi),
    "prisms": (DISK + EXTRUDE, 2 * numpy.pi, 6 * numpy.pi),
    "prisms and hexahedra": (DISK + MIXED + EXTRUDE, 2 * numpy.pi, 6 * numpy.pi),
    "tetrahedra": ('SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1};'
                   "Mesh.MeshSizeMin = 0.5; Mesh.MeshSizeMax = 0.5;",
                   4 * numpy.pi / 3, 4 * numpy.pi),
}


def sizes(whorl, path, **options):
    text = whorl("check", path, **options).stdout
    return (float(re.search(r"^volume = (\S+)", text, re.MULTILINE)[1]),
            sum(map(float, re.findall(r"area ([\d.e+-]+)", text))))


@pytest.mark.parametrize("shape", SHAPES)
def test_split_cells_keep_their_curved_shape(whorl, shape):
    geometry, *exact = SHAPES[shape]
    for order, tolerance, options in [
            (1, 0.15, []), (2, 3e-3, ["-format", "msh22"]), (3, 1e-3, ["-bin"]), (4, 2e-5, []),
            (6, 1e-6, []), (2, 3e-3, ["-string", "Mesh.SecondOrderIncomplete = 1;"])]:
        path = msh_files.run_gmsh(geometry, whorl.folder / "shape.msh", "-order", order, *options)
        found = sizes(whorl, path, ranks=1 + (order == 3))
        assert found == pytest.approx(exact, rel=tolerance), order


def test_scale_multiplies_the_coordinates(whorl):
    msh_files.run_gmsh(DISK, whorl.folder / "disk.msh", "-order", 4)
    case = whorl.write("disk.ini", "[mesh]\ntype = gmsh\nfile = disk.msh\nscale = 1e-3\n[flow]\n"
                       "viscosity = 1\n[time]\nend = 1\n[boundary default]\ntype = wall\n")
    assert sizes(whorl, case) == pytest.approx([1e-6 * numpy.pi, 2e-3 * numpy.pi], rel=1e-5)


def test_pyramids_are_refused_with_the_way_out(whorl):
    geometry = """
        SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};
        Transfinite Curve{:} = 3; Transfinite Surface{1}; Recombine Surface{1};
    """
    path = msh_files.run_gmsh(geometry, whorl.folder / "box.msh")
    error = runs.error_of(whorl("check", path, status=2, ranks=2))
    assert "pyramid" in error and "Recombine" in error


def test_flow_on_tetrahedra_converges(whorl):
    """At degree 3 the velocity converges as h^3.5 on these skewed cells."""
    msh_files.run_gmsh('SetFactory("OpenCASCADE"); Box(1) = {-1, -1, -1, 2, 2, 2};'
                       "MeshSize{:} = 2;", whorl.folder / "box.msh")
    settings = {"mesh.type": "gmsh", "mesh.file": "box.msh", "space.degree": 3, "time.end": 5e-4,
                "incompressible.order": 3, "incompressible.tolerance": 1e-5}
    coarse, fine = (numpy.array(exact_flows.errors(whorl, exact_flows.beltrami(), {
        **settings, "mesh.refine": level, "time.step": 1e-3 / 4**level}, ranks=level))
        for level in (1, 2))
    velocity, pressure = numpy.log2(coarse / fine)
    print("orders", velocity, pressure)
    assert velocity > 3.4 and pressure > 2.6


COUETTE = """
    [formulas]
    swirl = (1/r - r) / 3
    [mesh]
    type = gmsh
    file = ring.msh
    [flow]
    viscosity = 0.2
    [space]
    degree = 7
    [incompressible]
    tolerance = 1e-8
    [time]
    end = 0.2
    [exact]
    start = true
    velocity = -swirl*sin(theta), swirl*cos(theta), 0
    pressure = (r^2/2 - 2*log(r) - 1/(2*r^2)) / 9
    [boundary inner]
    velocity = -y, x, 0
    torque = true
    [boundary outer]
    torque = true
"""
TORQUE = 4 * numpy.pi * 0.2 / 3


def ring(sectors, around):
    """Sectors of a sixth of the gap between the radii 0.5 and 1, with `around` cells in each."""
    ends = range(sectors + (sectors < 6))
    lines = ["Point(100) = {0, 0, 0};"]
    for i in ends:
        lines += [f"Point({base + i}) = {{{r}*Cos({i}*Pi/3), {r}*Sin({i}*Pi/3), 0}};"
                  for base, r in ((10, 0.5), (20, 1))]
        lines += [f"Line({30 + i}) = {{{10 + i}, {20 + i}}}; Transfinite Curve{{{30 + i}}} = 3;"]
    for i in range(sectors):
        j = (i + 1) % 6
        lines += [f"Circle({base + i}) = {{{base + i}, 100, {base + j}}};"
                  f"Transfinite Curve{{{base + i}}} = {around + 1};" for base in (10, 20)]
        lines += [f"Curve Loop({i + 1}) = {{{30 + i}, {20 + i}, -{30 + j}, -{10 + i}}};",
                  f"Plane Surface({i + 1}) = {{{i + 1}}};"]
    return "\n".join([*lines, "Transfinite Surface{:}; Recombine Surface{:};", ""])


def plane_names(sectors):
    return (f'Physical Curve("inner") = {{10:{9 + sectors}}}; Physical Surface(1) = Surface{{:}};'
            f'Physical Curve("outer") = {{20:{19 + sectors}}};')


LINKED = "Periodic Curve{31} = {30} Rotate {{0, 0, 1}, {0, 0, 0}, Pi/3};"
NAMED = 'Physical Curve("first") = {30}; Physical Curve("second") = {31};'
SOLID = """
    s[] = Extrude {0, 0, 0.4} {Surface{1}; Layers{1}; Recombine;};
    Physical Surface("first") = {s[2]}; Physical Surface("outer") = {s[3]};
    Physical Surface("second") = {s[4]}; Physical Surface("inner") = {s[5]};
    Physical Surface("back") = {1}; Physical Surface("front") = {s[0]}; Physical Volume(1) = {s[1]};
"""
PAIRED = {"boundary first.type": "periodic", "boundary first.partner": "second"}
# The geometry, further settings, and the share of a whole ring of unit length.
RINGS = {
    "plane": (ring(6, 2) + plane_names(6), {}, 1),
    "linked sector": (ring(1, 2) + plane_names(1) + LINKED, {}, 1 / 6),
    "paired sector": (ring(1, 3) + plane_names(1) + NAMED, PAIRED, 1 / 6),
    "solid sector": (ring(1, 2) + SOLID, {**PAIRED, "boundary back.type": "periodic",
                                          "boundary back.partner": "front"}, 0.4 / 6),
}


def torques(whorl, axis):
    history = support.read_history(whorl.folder / "flow.out")
    return numpy.array([history[f"{name}.torque_{axis}"][-1] for name in ("inner", "outer")])


@pytest.mark.parametrize("name, ranks", list(zip(RINGS, (2, 1, 3, 2))))
def test_torque_between_turning_cylinders(whorl, name, ranks):
    geometry, settings, share = RINGS[name]
    msh_files.run_gmsh(geometry, whorl.folder / "ring.msh", "-order", 7)
    summary = exact_flows.run(whorl, COUETTE, settings, ranks)
    print(torques(whorl, "z") / share / TORQUE, summary["iterations"])
    assert torques(whorl, "z") == pytest.approx([-share * TORQUE, share * TORQUE], rel=1e-6)
    assert summary["errors"]["velocity"]["relative"] < 1e-6


def test_axisymmetric_torque_between_turning_cylinders(whorl):
    text = COUETTE.replace("inner]", "y_min]").replace("outer]", "y_max]")
    exact_flows.run(whorl, text, {
        "mesh.type": "box", "mesh.lower": "0, 0.5", "mesh.upper": "1, 1", "mesh.cells": "2, 2",
        "mesh.periodic": "x", "flow.axisymmetric": "true", "exact.velocity": "0, 0, swirl",
        "boundary y_min.velocity": "0, 0, r"})
    history = support.read_history(whorl.folder / "flow.out")
    found = [history[f"{name}.torque_x"][-1] for name in ("y_min", "y_max")]
    print(numpy.array(found) / TORQUE)
    assert found == pytest.approx([-TORQUE, TORQUE], rel=1e-6)


@pytest.mark.parametrize("model, form", [*zip(runs.MODELS, ("", "")), ("compressible", "entropy")])
def test_sector_equals_the_whole_ring(whorl, model, form):
    """With a flow that crosses the sector's sides, and varies along them."""
    settings = {"flow.model": model, "compressible.mach": 0.3, "space.degree": 4, "time.end": 0.1,
                "time.step": 2e-4 if model == "compressible" else 2e-3, "flow.viscosity": 0.02,
                "exact.start": "false", "formulas.gust": "(r - 0.5)*(1 - r)*sin(6*theta + 1)",
                "initial.velocity": "4*gust*x - swirl*sin(theta), 4*gust*y + swirl*cos(theta)",
                "line cut.from": "0.55, 0.01", "line cut.to": "0.5, 0.84",
                "compressible.form": form}
    lines = []
    for name, ranks in (("plane", 1), ("linked sector", 3)):
        msh_files.run_gmsh(RINGS[name][0], whorl.folder / "ring.msh", "-order", 3)
        exact_flows.run(whorl, COUETTE, settings, ranks)
        line = support.read_csv(whorl.folder / "flow.out/lines/cut.csv")
        lines.append(numpy.array([line[column] for column in "uvp"]))
    assert abs(lines[0] - lines[1]).max() < 1e-7
