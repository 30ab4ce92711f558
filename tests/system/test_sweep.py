"""time.steady, zero crossings, flow.bulk_velocity, [formulas] and whorl sweep."""
import csv
import signal

import numpy
import pytest

import runs
import support

# Between plates that move apart, u crosses zero at y = 1 / (1 + top).
PLATES = """
    [constants]
    top = 1
    [mesh]
    type = box
    cells = 2, 2
    periodic = x
    [flow]
    viscosity = 0.5
    max_velocity = 3
    [compressible]
    mach = 0.3
    [space]
    degree = 3
    [time]
    end = 20
    steady = 1e-5
    [boundary y_min]
    velocity = -1, 0
    [boundary y_max]
    velocity = top, 0
    [line across]
    from = 0.3, 0
    to = 0.3, 1
    crossing = u
    [history]
    every = 5
"""


def table(folder):
    with open(folder / "sweep.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def sweep(whorl, *words, **options):
    return whorl("sweep", whorl.write("plates.ini", PLATES), "--output", "out", *words, **options)


@pytest.mark.parametrize("model", runs.MODELS)
def test_steady_ends_a_run_at_the_same_step_across_restarts(whorl, model):
    case = whorl.write("plates.ini", PLATES)
    settings = {"flow.model": model, "constants.top": 3, "time.steady": 1e-3}
    whorl("run", case, "--output", "straight", settings=settings)
    history, summary = (read(whorl.folder / "straight")
                        for read in (support.read_history, support.read_summary))
    assert (summary["status"], summary["reason"]) == ("finished", "steady")
    assert history["rate_of_change"][-1] < 1e-3 <= history["rate_of_change"][-3]
    assert summary["lines"]["across"] == pytest.approx(
        {"crossings": 1, "bubbles": 0, "crossing_1": 0.25}, abs=1e-3)
    if model == "incompressible":
        # What is left is the slowest mode, 4/pi sin(pi y) exp(-nu pi^2 t).
        decay = 0.5 * numpy.pi**2
        rate = 4 / numpy.pi / 2**0.5 * decay * numpy.exp(-decay * summary["time"])
        assert history["rate_of_change"][-1] == pytest.approx(rate, rel=0.1)
    for ranks in (1, 1, 3, 2):
        whorl("run", case, "--restart", *runs.AT_ONCE * (ranks == 1), ranks=ranks,
              settings=settings)
    again = support.read_history(whorl.folder / "plates.out")
    assert list(again["step"]) == list(history["step"])
    assert support.read_summary(whorl.folder / "plates.out")["reason"] == "steady"


def test_rest_before_a_late_start_is_not_steady(whorl):
    whorl("run", whorl.write("plates.ini", PLATES), settings={
        "formulas.late": "min(1, max(0, t - 1))", "boundary y_min.velocity": "-late, 0",
        "boundary y_max.velocity": "late, 0", "time.max_step": 0.01})
    summary = support.read_summary(whorl.folder / "plates.out")
    assert summary["reason"] == "steady" and 2 < summary["time"] < 5


@pytest.mark.parametrize("model, form, tolerance", [
    ("incompressible", "", 1e-5), ("compressible", "", 2e-3), ("compressible", "entropy", 2e-3)])
def test_a_force_keeps_up_the_bulk_velocity(whorl, model, form, tolerance):
    case = whorl.write("plates.ini", PLATES)
    settings = {"flow.model": model, "flow.bulk_velocity": "0.4, 0", "constants.top": 0,
                "boundary y_min.velocity": "0, 0", "time.end": 1, "time.steady": "",
                "compressible.form": form}
    whorl("run", case, "--output", "straight", settings=settings)
    history = support.read_history(whorl.folder / "straight")
    assert history["bulk_u"][-1] == pytest.approx(0.4, rel=1e-5)
    assert history["bulk_force_x"][-1] == pytest.approx(12 * 0.5 * 0.4, rel=tolerance)
    for ranks in (1, 2, 3):
        whorl("run", case, "--restart", *runs.AT_ONCE * (ranks < 3), ranks=ranks, settings=settings)
    again = support.read_history(whorl.folder / "plates.out")
    assert again["bulk_force_x"] == pytest.approx(history["bulk_force_x"], rel=1e-3, abs=1e-3)
    error = runs.error_of(whorl("check", case, settings={"flow.bulk_velocity": "0, 1"}, status=2))
    assert "flow.bulk_velocity" in error and "periodic" in error


@pytest.mark.parametrize("settings, expected", [
    ({"formulas.a": "b", "formulas.b": "a"}, "formulas."), ({"formulas.top": "x"}, "formulas.top"),
    ({"formulas.sin": "x"}, "formulas.sin"), ({"formulas.a": "x", "time.end": "a"}, "time.end")])
def test_bad_formulas_are_refused(whorl, settings, expected):
    result = whorl("check", whorl.write("plates.ini", PLATES), settings=settings, status=2)
    assert expected in runs.error_of(result)


@pytest.mark.parametrize("ranks, team", [(1, 1), (3, 1), (2, 2)])
def test_every_combination_gets_a_row(whorl, ranks, team):
    sweep(whorl, "--vary", "mesh.cells=2, 2;1, 3", "--vary", "constants.top=-1:3:3",
          "--ranks-per-run", team, ranks=ranks)
    rows = table(whorl.folder / "out")
    assert [(row["mesh.cells"], row["constants.top"]) for row in rows] == [
        (cells, top) for cells in ("2, 2", "1, 3") for top in ("-1", "1", "3")]
    assert list(rows[0])[:6] == ["mesh.cells", "constants.top", "status", "reason", "step", "time"]
    assert [row["across.crossings"] for row in rows] == ["0", "1", "1"] * 2
    assert [float(row["across.crossing_1"]) for row in rows] == pytest.approx(
        [numpy.nan, 0.5, 0.25] * 2, abs=1e-5, nan_ok=True)
    for row in rows:
        folder = whorl.folder / "out" / row["directory"]
        assert (row["status"], row["reason"], row["regime"]) == ("finished", "steady", "steady")
        assert support.read_summary(folder)["ranks"] == team
        assert all(float(row[name]) == pytest.approx(values[-1], rel=1e-14)
                   for name, values in support.read_history(folder).items())


def test_it_goes_on_after_failed_runs(whorl):
    result = sweep(whorl, "--vary", "flow.force=1e30*x, 1e30*x;nonsense, 0;0, 0", status=3)
    assert "2 of 3 runs failed" in runs.error_of(result)
    rows = table(whorl.folder / "out")
    assert [row["status"] for row in rows] == ["failed", "failed", "finished"]
    assert "nonsense" in rows[1]["message"] and rows[1]["kinetic_energy"] == "nan"
    whorl("report", "out")
    assert "nonsense" in (whorl.folder / "out/report.html").read_text()


@pytest.mark.parametrize("ending", ["kill", "signal", "stop"])
def test_it_goes_on_after_an_interruption(whorl, ending):
    words = ["sweep", whorl.write("plates.ini", PLATES), "--output", "out", "--vary",
             "flow.viscosity=0.5,1e-6,0.4", "--set", "time.steady=1e-9", "--set", "time.step=0.01",
             "--set", "incompressible.tolerance=1e-12"]
    process = whorl.start(*words, "--set", "time.end=1e6")
    folder = whorl.folder / "out"
    process.wait_for(lambda: runs.rows_written(folder / "viscosity=1e-6") > 2)
    first = runs.contents(folder / "viscosity=0.5")
    if ending == "kill":
        process.kill()
    else:
        whorl("stop", "out") if ending == "stop" else process.send_signal(signal.SIGTERM)
        process.wait()
    assert [row["status"] for row in table(folder)] == [
        "finished", "waiting" if ending == "kill" else "stopped", "waiting"]
    whorl(*words, "--set", "time.end=1e6", "--wall-time", "0.5")
    assert runs.contents(folder / "viscosity=0.5") == first
    end = support.read_summary(folder / "viscosity=1e-6")["time"] + 10
    whorl(*words, "--set", f"time.end={end}", ranks=2)
    assert [row["reason"] for row in table(folder)] == ["steady", "end", "steady"]


def test_other_settings_are_refused_unless_all_is_done_again(whorl):
    vary = ("--vary", "constants.top=1,2")
    sweep(whorl, *vary)
    before = runs.contents(whorl.folder / "out")
    error = runs.error_of(sweep(whorl, *vary, "--set", "space.degree=2", status=2))
    assert "space.degree was 3 and is now 2" in error
    assert runs.contents(whorl.folder / "out") == before
    sweep(whorl, *vary, "--set", "space.degree=2", "--overwrite")
    assert support.read_summary(whorl.folder / "out/top=2")["degree"] == 2


def test_a_run_starts_from_its_neighbour_alone(whorl):
    whorl.folder = whorl.folder / 'a "b" #c'
    sweep(whorl, "--vary", "constants.top=1,3", "--vary", "flow.viscosity=0.5,0.4", "--set",
          "initial.velocity=y, 0", "--from-neighbour", ranks=2)
    rows = table(whorl.folder / "out")
    for first, second in (rows[:2], rows[2:]):
        history = support.read_history(whorl.folder / "out" / second["directory"])
        expected = float(first["kinetic_energy"])
        assert history["kinetic_energy"][0] == pytest.approx(expected, rel=1e-9)
        assert int(second["step"]) < int(first["step"]) / 3


def test_regimes_follow_the_trend_and_the_report_maps_them(whorl):
    sweep(whorl, "--vary", "constants.top=1,2", "--vary", "constants.fading=0,0.03,0.3", "--report",
          "--set", "boundary y_max.velocity=top + exp(-fading*t)*sin(10*t), 0", ranks=2)
    rows = table(whorl.folder / "out")
    assert [row["regime"] for row in rows] == ["oscillating", "undecided", "steady"] * 2
    assert {row["reason"] for row in rows} == {"end"}
    assert (whorl.folder / "out/map.png").stat().st_size > 5000
    page = (whorl.folder / "out/report.html").read_text()
    assert "Regimes" in page and "<figcaption>kinetic_energy" in page


@pytest.mark.parametrize("words, expected", [
    (["--vary", "flow.viscosty=1,2"], "viscosty"),
    (["--vary", "constants.top"], "SECTION.KEY=VALUES"),
    (["--vary", "constants.top=1:2"], "first:last:count"),
    (["--vary", "constants.top=1,,2"], "empty"),
    (["--vary", "constants.top=1,1"], "occurs twice"),
    (["--vary", "constants.top=1,2", "--ranks-per-run", "3"], "does not divide")])
def test_a_bad_sweep_is_one_error_and_leaves_nothing(whorl, words, expected):
    assert expected in runs.error_of(sweep(whorl, *words, status=2, ranks=2))
    assert not (whorl.folder / "out").exists()
