"""A real ParaView viewer, under pvpython, watches a run."""
import json
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

import support
from insitu_support import (SETUPS, USUAL, each_setup, free_port, members_named, start_endless,
                            stop, using, write_script)
from test_steering import changes

pytestmark = pytest.mark.paraview


def watch(whorl, run, setup, port, *sources):
    """Starts a viewer, and returns it with the first data that it gets."""
    dropped = run.output.count("dropped")
    viewer = support.Process([SETUPS[setup][1], "--no-mpi",
                              Path(__file__).with_name("live_viewer.py"), port, *sources],
                             stdin=subprocess.PIPE, bufsize=0)
    whorl.processes.append(viewer)
    viewer.wait_for(lambda: "received" in viewer.output or run.output.count("dropped") > dropped)
    if run.output.count("dropped") > dropped:
        # On a busy machine even a sound viewer can be too slow for a short live_timeout.
        viewer.kill()
        assert dropped < 10, run.output
        return watch(whorl, run, setup, port, *sources)
    return viewer, json.loads(re.search(r"^data (.*)$", viewer.output, re.MULTILINE)[1])


def steps(viewer):
    return [int(step) for step in re.findall(r"^step (\d+)$", viewer.output, re.MULTILINE)]


def wait_for_log(run, text, count=1):
    run.wait_for(lambda: run.output.count(text) >= count, f"'{text}' in the log")


def assert_shear_flow(data):
    expected = numpy.array(data["points"])[:, [1]] * (1, 0, 0)
    assert numpy.array(data["arrays"]["velocity"]) == pytest.approx(expected, abs=1e-5)


@each_setup
def test_viewers_come_late_steer_pause_and_are_killed(whorl, setup):
    port = free_port()
    script = write_script(whorl, "half.py", """
        grid = TrivialProducer(registrationName="grid")
        speed = Calculator(Input=grid, Function="mag(velocity)", ResultArrayName="speed")
        Contour(registrationName="half", Input=speed, ContourBy="speed", Isosurfaces=[0.3])
    """)
    run = start_endless(whorl, ranks=2, settings={
        "constants.re": 30, "constants.nu": "1/re", "flow.viscosity": "nu",
        "catalyst.scripts": script, **using(setup),
        "catalyst.display": "none", "catalyst.live_timeout": support.DEADLINE})
    assert "host:port" in whorl("live", "out", port, status=2).stderr
    whorl("live", "out", f"localhost:{port}")
    wait_for_log(run, f"dialling localhost:{port}")

    first, data = watch(whorl, run, setup, port, "grid", "half")
    assert steps(first)[0] > 0
    assert (data["grid"]["types"], data["grid"]["cells"]) == ([72], 4)
    assert_shear_flow(data["grid"])
    assert_shear_flow(data["half"])
    points = numpy.array(data["half"]["points"])
    assert points.min(axis=0) == pytest.approx([0, 0.3, 0], abs=1e-5)
    assert points.max(axis=0) == pytest.approx([1, 0.3, 1], abs=1e-5)

    first.popen.stdin.write(b"re=40\n")
    wait_for_log(run, "by the Live viewer: constants.re = 40")
    # The viewer still shows 40, and must not bring that back with its next message.
    whorl("set", "out", "constants.re=20")

    first.popen.stdin.write(b"pause\n")
    wait_for_log(run, "paused the run")
    paused = int(re.search(r"paused the run at step (\d+)", run.output)[1])
    first.wait_for(lambda: steps(first)[-1] == paused, "the paused step")
    assert "goes on" not in run.output
    first.popen.stdin.write(b"continue\n")
    first.wait_for(lambda: steps(first)[-1] > paused, "a later step")

    # The viewer outlives the filter that it is looking at.
    whorl("attach", "out", script)
    count = len(steps(first))
    first.wait_for(lambda: len(steps(first)) > count + 1, "updates after the replacement")
    first.kill()
    wait_for_log(run, "the viewer left")

    second, data = watch(whorl, run, setup, port, "half")
    assert_shear_flow(data["half"])
    second.popen.stdin.write(b"re=50\n")
    run.wait_for(lambda: len(changes(whorl.folder / "out")) > 3, "the second viewer's change")
    assert "re was 30.0" in first.output and "re was 20.0" in second.output
    assert [row[3] for row in changes(whorl.folder / "out")[1:]] == ["40.0", "20", "50.0"]
    second.popen.stdin.write(b"pause\n")
    wait_for_log(run, "paused the run", 2)
    # A stop does not wait for the end of a pause.
    result = stop(whorl, run)
    assert result.stdout.count("a viewer connected") == 2
    assert "dropped" not in result.stdout and not result.stderr


def test_viewers_that_hold_the_run_are_dropped(whorl):
    port = free_port()
    run = start_endless(whorl, ranks=2, settings={"catalyst.live": f"localhost:{port}",
                                                  "catalyst.live_timeout": 4})
    frozen, data = watch(whorl, run, USUAL, port, "grid")
    assert_shear_flow(data["grid"])
    assert not members_named(run, "Xvfb")
    dropped = run.output.count("dropped the viewer")
    frozen.send_signal(signal.SIGSTOP)
    wait_for_log(run, "dropped the viewer", dropped + 1)
    frozen.kill()

    pausing, _ = watch(whorl, run, USUAL, port, "grid")
    dropped = run.output.count("dropped the viewer")
    pausing.popen.stdin.write(b"pause\n")
    wait_for_log(run, "dropped the viewer", dropped + 1)
    pausing.kill()

    # Like the end of a tunnel to a sleeping laptop, this takes the call and says nothing.
    with socket.create_server(("127.0.0.1", port)):
        wait_for_log(run, "it did not answer")
        result = stop(whorl, run)
    assert not result.stderr


LISTENER = """
import os, socket, sys
os.setuid(65534)
server = socket.create_server(("127.0.0.1", int(sys.argv[1])))
while True:
    with server.accept()[0] as call:
        print("got", len(call.recv(1)), flush=True)
"""


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can start another user's listener")
def test_a_listener_of_another_user_gets_no_data(whorl):
    port = free_port()
    stranger = support.Process([sys.executable, "-c", LISTENER, port])
    whorl.processes.append(stranger)
    run = start_endless(whorl, settings={"catalyst.live": f"localhost:{port}"})
    stranger.wait_for(lambda: stranger.output.count("got") >= 2, "two calls")
    assert run.output.count("it belongs to another user, with id 65534") == 1
    assert "got 1" not in stranger.output
    whorl("set", "out", "catalyst.live_listener=any")
    stranger.wait_for(lambda: "got 1" in stranger.output, "a greeting")
    whorl("live", "out", "off")
    assert changes(whorl.folder / "out")[-1][2:] == ("catalyst.live", "off")
    stop(whorl, run)
