"""A run whose directory is moved, removed or replaced loses nothing, and mixes with no other."""
import shutil

import pytest

import runs
import support

STEP = 0.002
LONG = {**runs.ENDLESS, "time.step": STEP}


def begin(whorl, ranks=1, model="compressible"):
    folder = whorl.folder / "tiny.out"
    run = whorl.start("run", runs.write_case(whorl, model), ranks=ranks, settings=LONG)
    run.wait_for(lambda: runs.rows_written(folder) > 3)
    return run, folder


def assert_whole(whorl, folder):
    """It goes on from its own files alone, and ends as a run that was left in peace."""
    summary = support.read_summary(folder)
    assert summary["steps"] == summary["checkpoint_step"] == runs.rows_written(folder) - 1
    end = {"time.end": STEP * (summary["steps"] + 2)}
    whorl("run", folder / "case.ini", "--output", folder, "--restart", settings=end)
    whorl("run", "tiny.ini", "--output", "straight", settings={**LONG, **end})
    for name in runs.TABLES:
        table = support.read_csv(folder / name)
        straight = support.read_csv(whorl.folder / "straight" / name)
        for column in [column for column in straight if "plus" not in column]:
            assert table[column] == pytest.approx(straight[column], rel=1e-8, abs=1e-9), column


@pytest.mark.parametrize("ranks, model", [(1, "incompressible"), (3, "compressible")])
def test_a_removed_directory(whorl, ranks, model):
    run, folder = begin(whorl, ranks, model)
    with support.suspended(run):
        shutil.rmtree(folder)
    message = runs.error_of(run.wait(status=1))
    rescued = whorl.folder / "tiny.out.rescued"
    assert f"{folder} was removed" in message and f"checkpoint in {rescued}." in message
    assert not folder.exists() and "Finished" not in run.output
    assert support.read_summary(rescued)["status"] == "failed"
    assert_whole(whorl, rescued)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_directory_that_another_run_has_taken(whorl, ranks):
    run, folder = begin(whorl, ranks)
    whorl.write("tiny.out.rescued/note", "mine")
    with support.suspended(run):
        shutil.rmtree(folder)
        whorl("run", "tiny.ini", settings={"flow.viscosity": 0.1, "time.end": 0.02})
        theirs = runs.contents(folder)
    run.wait(status=1)
    assert runs.contents(folder) == theirs
    assert runs.files(whorl.folder / "tiny.out.rescued") == ["note"]
    assert_whole(whorl, whorl.folder / "tiny.out.rescued-2")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_moved_directory_is_followed(whorl, ranks):
    run, folder = begin(whorl, ranks)
    moved = folder.rename(whorl.folder / "other.out")
    run.wait_for(lambda: f"goes on in {moved}" in run.output)
    whorl("stop", moved)
    run.wait()
    assert support.read_summary(moved)["status"] == "stopped"
    assert not folder.exists() and not list(moved.glob(".*"))
    assert_whole(whorl, moved)


def test_an_emptied_directory_gets_its_case_and_history_back(whorl):
    run, folder = begin(whorl)
    with support.suspended(run):
        support.Process(["sh", "-c", "rm -r ./*"], cwd=folder).wait()
    whorl("stop", folder)
    run.wait()
    assert_whole(whorl, folder)


@pytest.mark.paraview
def test_views_follow_a_moved_directory(whorl):
    folder, moved = whorl.folder / "tiny.out", whorl.folder / "other.out"
    settings = {**LONG, "catalyst.every": 1, "view slice.size": "160, 90"}
    run = whorl.start("run", runs.write_case(whorl), "--script", "slice", settings=settings)
    run.wait_for(lambda: list(folder.glob("frames/*.png")))
    folder.rename(moved)
    before = runs.rows_written(moved)
    run.wait_for(lambda: runs.rows_written(moved) > before + 3)
    whorl("stop", moved)
    run.wait()
    assert len(list(moved.glob("frames/*.png"))) == runs.rows_written(moved)
    assert not folder.exists()
