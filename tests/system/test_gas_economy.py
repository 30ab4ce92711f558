"""What makes a gas's result cheaper: mixed precision, and steps chosen by their error."""
import re

import numpy
import pytest

import runs
import support

MIXED = {"compressible.precision": "mixed"}
CURVED = {"mesh.degree": 3,
          **{f"mesh.map_{axis}": f"{axis} - 0.2*sin(x)*sin(y)*sin(z)" for axis in "xyz"}}
# Where nothing crosses an outflow, round-off would choose between its rules for the two directions.
WALLS = {"mesh.periodic": "x", "boundary y_min.type": "wall", "boundary y_max.type": "slip",
         "boundary z_min.type": "farfield", "boundary z_max.type": "outflow",
         "initial.velocity": "sin(x)*cos(y)*cos(z), -cos(x)*sin(y)*cos(z), 0.1 + 0.2*cos(x)"}
SCHEMES = ["rkc73", "rkf84", "kcl43", "kcl95", "ssprk32", "ssprk84"]


def history(whorl, name, settings, ranks=1):
    whorl("run", "tiny.ini", "--output", name, ranks=ranks, settings=settings)
    return support.read_history(whorl.folder / name)


def probe(table):
    return numpy.array([table[f"middle.{name}"][-1] for name in "uvwp"])


@pytest.mark.parametrize("settings, ranks", [
    ({}, 1), ({"space.degree": 7, "time.end": 0.3}, 2), (CURVED, 3),
    ({**CURVED, **WALLS, "compressible.flux": "hllc"}, 1),
    ({**WALLS, "space.degree": 8, "time.end": 0.3, "compressible.flux": "roe"}, 2),
    ({"space.quadrature": "standard", "compressible.viscosity_law": "sutherland"}, 3),
    ({"flow.viscosity": 0, "flow.force": "sin(y), 0, 0.1"}, 1)])
def test_mixed_precision_differs_by_its_round_off(whorl, settings, ranks):
    text = runs.CASE.format(model="compressible", end=0.7)
    whorl.write("tiny.ini", re.sub(r"\[spectrum].*?(?=\[probe)", "", text, flags=re.DOTALL))
    full = history(whorl, "full", settings)
    mixed = history(whorl, "mixed", {**settings, **MIXED}, ranks)
    assert mixed["kinetic_energy"] == pytest.approx(full["kinetic_energy"], rel=3e-6)
    assert 1e-12 < numpy.abs(probe(mixed) - probe(full)).max() < 2e-5


def test_mixed_precision_in_a_plane(whorl):
    runs.write_plane_case(whorl, "compressible")
    full, mixed = history(whorl, "full", {}), history(whorl, "mixed", MIXED, 2)
    assert 0 < abs(mixed["kinetic_energy"][-1] / full["kinetic_energy"][-1] - 1) < 3e-6


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_error_follows_the_tolerance(whorl, scheme):
    runs.write_case(whorl)
    quiet = {"fields.interval": 10}
    exact = probe(history(whorl, "exact", {**quiet, "compressible.scheme": "kcl95",
                                           "compressible.courant": 0.05}))
    errors, steps = [], []
    for tolerance in (1e-5, 1e-8):
        table = history(whorl, f"{tolerance}", {**quiet, "compressible.scheme": scheme,
                                                "compressible.tolerance": tolerance})
        errors.append(numpy.abs(probe(table) - exact).max())
        steps.append(len(table["dt"]))
    assert steps[1] > steps[0] and errors[1] < errors[0] / 5 and errors[1] < 1e-5


@pytest.mark.parametrize("form", ["weak", "entropy"])
def test_a_loose_tolerance_finds_the_limit_of_stability(whorl, form):
    runs.write_case(whorl, end=8)
    quiet = {"fields.interval": 10, "compressible.form": form}
    usual = history(whorl, "usual", quiet)
    loose = history(whorl, "loose", {**quiet, "compressible.tolerance": 1e-2})
    assert len(loose["dt"]) < 0.8 * len(usual["dt"])
    assert loose["kinetic_energy"][-1] == pytest.approx(usual["kinetic_energy"][-1], rel=1e-2)


def test_a_first_step_that_is_far_too_long_is_repeated(whorl):
    runs.write_case(whorl)
    wanted = {"compressible.tolerance": 1e-7, "fields.interval": 10}
    calm = history(whorl, "calm", wanted)
    rash = history(whorl, "rash", {**wanted, "compressible.courant": 5,
                                   "compressible.diffusion": 1}, 3)
    assert rash["dt"][1] > 5 * calm["dt"][1]
    assert probe(rash) == pytest.approx(probe(calm), abs=2e-5)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_restart_changes_no_bit(whorl, ranks):
    case, both = runs.write_case(whorl), {**MIXED, "compressible.tolerance": 1e-5}
    whorl("run", case, "--output", "straight", ranks=ranks, settings=both)
    for _ in range(3):
        whorl("run", case, "--restart", *runs.AT_ONCE, ranks=ranks, settings=both)
    whorl("run", case, "--restart", ranks=ranks, settings=both)
    runs.assert_same_results(whorl.folder / "tiny.out", whorl.folder / "straight")


def test_a_restart_may_take_them_up_and_drop_them(whorl):
    case, both = runs.write_case(whorl), {**MIXED, "compressible.tolerance": 1e-6}
    straight = history(whorl, "straight", {})
    for end, settings in ((0.2, {}), (0.5, both), (0.7, {})):
        whorl("run", case, "--restart", settings={**settings, "time.end": end})
    assert probe(support.read_history(whorl.folder / "tiny.out")) == pytest.approx(
        probe(straight), abs=2e-4)


@pytest.mark.parametrize("settings, words", [
    ({**MIXED, "compressible.form": "entropy"}, "only the weak form"),
    ({**MIXED, "compressible.mach": 0.01}, "below Mach 0.02"),
    ({**MIXED, "flow.density": 1e-12}, "between 1e-8 and 1e8"),
    ({**MIXED, "compressible.tolerance": 1e-8}, "would drown"),
    ({"compressible.tolerance": 1e-5, "time.step": 0.01}, "no time.step"),
    ({"compressible.tolerance": 1e-5, "compressible.shocks": "true"}, "a captured shock"),
])
def test_refusals(whorl, settings, words):
    result = whorl("run", runs.write_case(whorl), settings=settings, status=2)
    assert words in runs.error_of(result)
