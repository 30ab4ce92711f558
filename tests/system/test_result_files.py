"""Growing files keep every entry, whatever is done to them, and names stay text."""
import signal

import numpy
import pytest

import msh_files
import runs
import support

TINY = """
    [mesh]
    type = box
    cells = 1, 1, 1
    periodic = x, y, z
    [flow]
    model = compressible
    viscosity = 0.01
    [space]
    degree = 1
    [time]
    step = 0.001
    end = 1e6
    [history]
    every = 1
"""
SNAPSHOTS = "[fields]\nevery = 1\n"


def remove(path):
    path.unlink()


def replace(path):
    older = path.with_name("saved")
    older.write_bytes(path.read_bytes()[:100])
    older.replace(path)


def edit_in_place(path):
    with path.open("r+b", buffering=0) as file:
        file.write(b"a note\n")
        file.truncate(100)


def is_back(path):
    try:
        return path.read_bytes().startswith(b"step,") and path.read_bytes().count(b"\n") > 40
    except FileNotFoundError:
        return False


@pytest.mark.parametrize("harm", [remove, replace, edit_in_place])
def test_series_lose_no_rows(whorl, harm):
    folder = whorl.folder / "tiny.out"
    run = whorl.start("run", whorl.write("tiny.ini", TINY), "--set", "spectrum.every=1")
    run.wait_for(lambda: runs.rows_written(folder) > 20)
    for name in ("history.csv", "spectrum.csv"):
        harm(folder / name)
    run.wait_for(lambda: is_back(folder / "history.csv"))
    run.send_signal(signal.SIGTERM)
    run.wait(None)
    steps = support.read_summary(folder)["steps"]
    history = support.read_history(folder)
    assert numpy.array_equal(history["step"], range(steps + 1))
    assert numpy.array_equal(numpy.unique(support.read_csv(folder / "spectrum.csv")["time"]),
                             history["time"])
    notes = [path.read_bytes().count(b"a note") for path in folder.glob("history.csv.*")]
    assert sum(notes) == (harm is edit_in_place) and all(notes)


def test_the_list_of_snapshots_is_rewritten_only_as_it_doubles(whorl):
    """A second link to the file shows what was written in place."""
    case, folder = whorl.write("tiny.ini", TINY + SNAPSHOTS), whorl.folder / "tiny.out"
    run = whorl.start("run", case)
    listed = folder / "fields.pvd"
    run.wait_for(lambda: (folder / "fields/step_00000020.vtu").exists())
    (whorl.folder / "link").mkdir()
    with support.suspended(run):
        (whorl.folder / "link/fields.pvd").hardlink_to(listed)
    run.wait_for(lambda: listed.stat().st_ino != (whorl.folder / "link/fields.pvd").stat().st_ino)
    run.kill()
    assert len(runs.snapshots(whorl.folder / "link")).bit_count() == 1
    times, names = zip(*runs.snapshots(folder))
    assert times == pytest.approx(0.001 * numpy.arange(len(times)))
    assert all((folder / name).exists() for name in names)


def test_a_restart_keeps_a_list_of_snapshots_that_has_no_room(whorl):
    case, folder = whorl.write("tiny.ini", TINY + SNAPSHOTS), whorl.folder / "tiny.out"
    whorl("run", case, "--set", "time.end=0.004")
    lines = (folder / "fields.pvd").read_text().splitlines()
    (folder / "fields.pvd").write_text("".join(f"{s.strip()}\n" for s in lines if s.strip()))
    whorl("run", case, "--restart", "--set", "time.end=0.006")
    assert [name for _, name in runs.snapshots(folder)] == [
        f"fields/step_{step:08}.vtu" for step in range(7)]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_finished_run_can_be_asked_for_a_snapshot(whorl, ranks):
    case, folder = runs.write_case(whorl, end=0.05), whorl.folder / "tiny.out"
    whorl("run", case, "--output", "asked", ranks=ranks)
    case.write_text(case.read_text().replace("[fields]\ninterval = 0.25\n", ""))
    whorl("run", case, ranks=ranks)
    assert not (folder / "fields.pvd").exists()
    whorl("run", case, "--restart", "--set", "fields.every=1", ranks=ranks)
    (time, name), = runs.snapshots(folder)
    assert time == 0.05
    assert (folder / name).read_bytes() == (whorl.folder / "asked" / name).read_bytes()


def test_names_stay_text_and_can_be_set(whorl):
    names = ["=SUM(A1)", "x=0", "@a.b=1,2", "'+f(1)", "-y", "plain"]
    mesh = msh_files.box(cells=(1, 1, 1))
    mesh.names = dict(enumerate(names, start=1))
    mesh.write(whorl.folder / "m.msh")
    case = whorl.write("tiny.ini", TINY)
    settings = {"mesh.type": "gmsh", "mesh.file": "m.msh", "boundary x=0.type": "slip",
                **{f'boundary "{name}".forces': "true" for name in names}}
    for end in (0.001, 0.002):
        whorl("run", case, "--restart", settings={**settings, "time.end": end})
    history = support.read_history(whorl.folder / "tiny.out")
    assert [name for name in history if name.endswith(".force_x")] == [
        f"{name}.force_x" for name in ("'=SUM(A1)", "x=0", "'@a.b=1,2", "''+f(1)", "-y", "plain")]
    assert all(numpy.isfinite(values).sum() == 3 for values in history.values())
    assert '[boundary "x=0"]\ntype = slip' in (whorl.folder / "tiny.out/case.ini").read_text()


def test_thousands_of_probes_cost_a_restart_little_memory(whorl):
    probes = "".join(f"[probe p{number}]\nat = 0.5, 0.5, 0.5\n" for number in range(2000))
    case, peaks = whorl.write("tiny.ini", TINY + probes), []
    for end in (0.001, 0.002):
        whorl("run", case, "--restart", settings={"time.end": end})
        peaks.append(support.read_summary(whorl.folder / "tiny.out")["peak_memory"]["total"])
    assert peaks[1] < 2 * peaks[0]
    assert len(support.read_history(whorl.folder / "tiny.out")["p1999.u"]) == 3
