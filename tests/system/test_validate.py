"""The machinery of make validate. The studies at their real size take hours."""
import json
import sys

import numpy
import pytest

import support

sys.path.insert(0, str(support.SOURCE))
from validate import courant, laminar, pictures, taylor_green  # noqa: E402
from validate.runner import Runner  # noqa: E402


def validate(folder, *arguments, status):
    command = [sys.executable, "-m", "validate", "--whorl", support.WHORL, "--output", folder,
               "--quick", *arguments]
    return support.Process(command, cwd=support.SOURCE).wait(status)


def test_studies_pass_fail_and_resume_on_one_page(tmp_path):
    assert "pass  Steps at degree 2 on 8³ cells: 1585" in validate(tmp_path, "steps",
                                                                   status=0).stdout
    first = validate(tmp_path, "peak", "cost", status=1).stdout
    assert "running in" in first and "FAIL  Peak of −dE/dt" in first
    assert "needs the Taylor-Green DNS" in first
    summary, = tmp_path.glob("quick/runs/*/summary.json")
    written = summary.stat().st_mtime_ns
    assert "kept in" in validate(tmp_path, "peak", status=1).stdout
    assert summary.stat().st_mtime_ns == written
    validate(tmp_path, "peak", "--set", "time.end=0.3", status=1)
    longer = json.loads(summary.read_text())
    assert (longer["restarts"], longer["time"]) == (1, 0.3)
    page = (tmp_path / "quick/report.html").read_text()
    assert "Steps at degree 2" in page and "Peak of −dE/dt" in page and "not run" in page


def test_every_picture_of_the_manual_has_a_maker():
    files = (support.SOURCE / "docs/images").iterdir()
    assert set(pictures.MAKERS) == {file.name for file in files}


def test_a_run_branches_off_another_and_leaves_it_alone(tmp_path):
    runner = Runner(whorl=support.WHORL, folder=tmp_path)
    small = {"mesh.cells": "2, 2, 2", "space.degree": 2, "time.end": 0.2}
    trunk = runner.run("trunk", "taylor_green", small)
    before = (trunk.folder / "history.csv").read_bytes()
    branch = runner.attempt("branch", "taylor_green", {**small, "time.end": 0.4}, trunk)
    assert (branch.number("restarts"), branch.number("time")) == (1, 0.4)
    assert (trunk.folder / "history.csv").read_bytes() == before


@pytest.mark.parametrize("limit, expected, runs", [
    (1.02, (1, 1.05), 3), (1.07, (1.05, 1.1), 3), (0.93, (0.9, 0.95), 3), (1.12, (1.1, 1.15), 4),
    (0.1, (0, 0.6), 5), (9, (1.4, float("inf")), 5)])
def test_the_search_brackets_a_limit(limit, expected, runs):
    tried = []
    assert courant.bracket(lambda factor: tried.append(factor) or factor < limit) == expected
    assert len(tried) == runs


def test_shedding_is_read_off_the_last_periods():
    time = numpy.linspace(0, 5, 3000)
    drag = 3 + 0.1 * numpy.sin(12 * numpy.pi * time) + 9 * (time < 1)
    lift = numpy.sin(6 * numpy.pi * time) - 0.2
    assert laminar.shedding(time, drag, lift) == pytest.approx((3, 3.1), rel=1e-4)
    assert numpy.isnan(laminar.shedding(time, drag, lift + 2)[0])


def test_costs_are_compared_at_equal_error():
    # Both errors fall like 1 / sqrt(cost), and the second model's is twice the first's.
    _, ratio = taylor_green.cost_ratio([(1, 1), (16, 0.25)], [(4, 1), (100, 0.2)])
    assert ratio == pytest.approx(4)
