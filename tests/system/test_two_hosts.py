"""A run whose two ranks are on hosts with different names, joined by TCP."""
import json
import os
import signal

import numpy
import pytest
from PIL import Image

import hosts
import runs
import support

pytestmark = [pytest.mark.cluster, pytest.mark.open_mpi_4]

STEP = 0.002


@pytest.fixture
def pair(tmp_path_factory):
    with hosts.Hosts(tmp_path_factory.mktemp("hosts")) as made:
        yield made


def words(settings):
    return [support.WHORL, "run", "tiny.ini", *support.set_options(settings)]


def pixels(path):
    return numpy.asarray(Image.open(path).convert("RGB"), dtype=float)


@pytest.mark.parametrize("backend", ["linked", "process"])
def test_it_renders_stops_on_request_and_restarts_on_one_host(whorl, pair, backend):
    case, folder = runs.write_case(whorl), whorl.folder / "tiny.out"
    settings = {**runs.ENDLESS, "time.step": STEP, "catalyst.scripts": "slice",
                "catalyst.every": 10, "catalyst.backend": backend, "view slice.size": "320, 180"}
    job, remote = pair.mpirun(*words(settings), cwd=whorl.folder)
    job.wait_for(lambda: len(list(folder.glob("frames/*.png"))) > 1, "two frames")
    assert len(job.ranks()) == len(remote.ranks()) == 1
    second = pair.beta(*words(settings), "--restart", cwd=whorl.folder, status=2)
    assert " on alpha) is using" in runs.error_of(second)
    pair.beta(support.WHORL, "stop", folder, "--wait")
    job.wait()
    summary = support.read_summary(folder)
    assert (summary["reason"], summary["ranks"]) == ("request", 2)
    settings["time.end"] = STEP * (summary["steps"] + 12)
    pair.beta(*words(settings), "--restart", cwd=whorl.folder)
    whorl("run", case, "--output", "straight", settings=settings)
    runs.assert_same_results(folder, whorl.folder / "straight", 1e-9)
    for name in (path.name for path in folder.glob("frames/*.png")):
        drawn = pixels(folder / "frames" / name)
        straight = pixels(whorl.folder / "straight/frames" / name)
        assert straight.std() > 10 and abs(drawn - straight).mean() < 0.5, name


@pytest.mark.parametrize("victim", ["alpha", "beta"])
def test_a_killed_rank_ends_the_job(whorl, pair, victim):
    runs.write_case(whorl)
    job, remote = pair.mpirun(*words(runs.ENDLESS), cwd=whorl.folder)
    job.wait_for(lambda: runs.rows_written(whorl.folder / "tiny.out") > 1)
    os.kill((job if victim == "alpha" else remote).ranks()[0], signal.SIGKILL)
    support.wait_for(lambda: not (job.running() or job.ranks() or remote.ranks()),
                     "the job's end", deadline=30)
    assert job.wait(status=None).returncode != 0


def test_the_bench_times_the_network_between_them(whorl, pair):
    job, _ = pair.mpirun(support.WHORL, "bench", "--cells", "2", "--seconds", "0", "--degrees", "2",
                         "--meshes", "box", "--operators", "penalty", "--json", "-")
    network = json.loads(job.wait().stdout)["network"]
    assert network["machines"] == 2 and min(network.values()) > 0
