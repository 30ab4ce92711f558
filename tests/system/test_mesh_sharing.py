"""A Gmsh file is read once and shared out, and nothing depends on how many ranks share it."""
import ctypes
import os
import re
import struct

import numpy
import pytest

import msh_files
import support
import test_mesh_files

CASE = test_mesh_files.CASE + test_mesh_files.WALLS + "[initial]\nvelocity = y, z, 0\n"
ONE_STEP = {"time.step": 1e-5, "time.end": 1e-5}
PAIR = {"boundary x_min.type": "periodic", "boundary x_min.partner": "x_max"}


def run(whorl, ranks, settings=None):
    return whorl("run", whorl.write("m.ini", CASE), "--overwrite", ranks=ranks,
                 settings={**ONE_STEP, **(settings or {})})


def wavy(cells, order, **options):
    return msh_files.box(cells, order=order, **options, mapping=lambda x, y, z: (
        x + 0.05 * numpy.sin(5 * y), y + 0.05 * z * z, z + 0.02 * numpy.sin(2 * numpy.pi * x)))


def cells_of(mesh):
    return [nodes for kind, _, nodes in mesh.elements if kind != 3]


def separate(mesh, cell, place, offset):
    """Gives a cell its own copy of a node, moved along z."""
    nodes, tag = cells_of(mesh)[cell], max(mesh.nodes) + 1
    mesh.nodes[tag] = numpy.add(mesh.nodes[nodes[place]], (0, 0, offset))
    nodes[place] = tag


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_file_is_opened_once(whorl, ranks):
    opened, closed = 0x20, 0x10  # inotify merges equal events in a row, so watch both
    path = wavy((2, 2, 2), 2).write(whorl.folder / "m.msh")
    libc = ctypes.CDLL(None)
    with open(libc.inotify_init1(os.O_NONBLOCK), "rb", buffering=0) as events:
        assert libc.inotify_add_watch(events.fileno(), bytes(path), opened | closed) >= 0
        run(whorl, ranks=ranks)
        assert [event[1] for event in struct.iter_unpack("4i", events.read(4096))] == [
            opened, closed]


@pytest.mark.skipif(support.SANITIZED, reason="the sanitizer holds on to freed memory")
def test_each_rank_holds_its_share_of_the_nodes(whorl):
    def peaks(cells):
        msh_files.write_box(whorl.folder / "m.msh", cells=cells, order=4)
        for ranks in (2, 6):  # with no launcher, the peak would be that of this process
            run(whorl, ranks=ranks)
            yield support.read_summary(whorl.folder / "m.out")["peak_memory"]["largest_rank"]

    few, many = numpy.subtract(list(peaks((16, 16, 16))), list(peaks((2, 2, 2))))
    assert few > 12 * 65**3 and many < 0.6 * few, (few, many)


def test_seams_cell_order_and_identity_are_the_same_on_any_rank_count(whorl):
    mesh = wavy((4, 3, 3), 3, seed=3, turns=msh_files.SYMMETRIES)
    mesh.elements.append(mesh.elements[0])
    for tag in range(13, len(mesh.nodes), 26):  # half of those on x_max
        mesh.nodes[tag] = numpy.add(mesh.nodes[tag], (0, 1e-5, 0))
    for place in range(32, 56, 5):  # on the faces of an inner cell
        separate(mesh, 13, place, 1e-5)
    mesh.write(whorl.folder / "m.msh")
    energies = []
    for ranks in (1, 2, 3):
        run(whorl, ranks=ranks, settings={**PAIR, "mesh.refine": 1, "mesh.map_z": "z + y/10"})
        checkpoint = next((whorl.folder / "m.out/checkpoint").glob("*.h5")).read_bytes()
        # From a build whose ranks each read the whole file. Its checkpoints must still load.
        assert re.search(rb"288 cells, fingerprint (\w{16})", checkpoint)[1] == b"1c9eb5f52a9a7866"
        energies.append(support.read_history(whorl.folder / "m.out")["kinetic_energy"][-1])
    assert energies == pytest.approx([energies[0]] * 3, rel=1e-13)


def undefined(mesh):
    for cell in (22, 7, 8):
        del mesh.nodes[cells_of(mesh)[cell][26]]


def tangled(mesh):
    for cell in (22, 7, 8):
        separate(mesh, cell, 26, 5)


def gaps(mesh):
    for cell in (22, 7, 16):
        separate(mesh, cell, 25, 0.01)


def twice(mesh):
    mesh.extra = "$Nodes\n3\n200 9 9 9\n44 9 9 9\n45 9 9 9\n$EndNodes\n"


def damaged(mesh):
    mesh.nodes.update(dict.fromkeys(range(1000, 30000), (0, 0, 0)))
    mesh.nodes[30000] = (0, numpy.inf, 0)


@pytest.mark.parametrize("spoil, message", [
    (undefined, "element 24 refers to node 184,"), (tangled, "element 24 at .* is tangled"),
    (gaps, "share the corners but not the other nodes"), (twice, "node 44 is defined twice"),
    (damaged, "m.msh:29358: node 30000 has the coordinate inf")])
def test_the_first_of_several_faults_is_told_once(whorl, spoil, message):
    mesh = wavy((3, 3, 3), 2)
    spoil(mesh)
    mesh.write(whorl.folder / "m.msh")
    told = [re.findall(".*m.msh.*", whorl("check", "m.msh", ranks=ranks, status=2).stderr)
            for ranks in (1, 3)]
    assert told[0] == told[1] and len(told[0]) == 1 and re.search(message, told[0][0])
