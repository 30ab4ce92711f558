"""Case files, through the program."""
import re

import numpy
import pytest

import support

MANUAL = (support.SOURCE / "docs/cases.md").read_text(encoding="utf-8")
PLATES = re.search(r"```ini\n(.*?)```", MANUAL, re.DOTALL)[1]


def test_the_first_flow_of_the_manual_gives_its_parabola(whorl):
    whorl.write("plates.ini", PLATES)
    whorl("run", "plates.ini")
    line = support.read_csv(whorl.folder / "plates.out/lines/profile.csv")
    numpy.testing.assert_allclose(line["u"], 1 - line["y"] ** 2, atol=1e-3)


def test_a_windows_file_and_the_case_as_run_give_the_clean_history(whorl):
    whorl.write("clean.ini", PLATES)
    typed = PLATES.upper().replace("-", "\u2212").replace(" = ", "\u00a0=\t").replace("0.1", "1D-1")
    (whorl.folder / "é 1.ini").write_bytes(typed.replace("\n", " ; é\r\n  ").encode("utf-16"))
    whorl("run", "clean.ini", settings={"time.end": 0.5})
    whorl("run", "é 1.ini", settings={"time.end": 0.5})
    whorl("run", "clean.out/case.ini")
    clean = support.read_history(whorl.folder / "clean.out")["kinetic_energy"]
    assert clean[-1] > 0
    for name in ("é 1.out", "case.out"):
        assert list(support.read_history(whorl.folder / name)["kinetic_energy"]) == list(clean)


def test_a_mistake_is_reported_once_as_the_manual_shows(whorl):
    whorl.write("plates.ini", PLATES.replace("viscosity", "viscocity"))
    result = whorl("run", "plates.ini", ranks=3, status=2)
    assert result.stderr.count(re.search(r"plates\.ini:\d+: .*", MANUAL)[0]) == 1
    assert not (whorl.folder / "plates.out").exists()


@pytest.mark.parametrize("model", ["incompressible", "compressible"])
def test_an_initial_field_that_is_not_finite_is_blamed_on_its_line(whorl, model):
    text = PLATES.replace("velocity = 0, 0, 0", "velocity = sqrt(y), 0, 0")
    whorl.write("plates.ini", text)
    result = whorl("run", "plates.ini", settings={"flow.model": model}, status=2)
    line = text.splitlines().index("velocity = sqrt(y), 0, 0") + 1
    assert f"plates.ini:{line}: initial.velocity" in result.stderr
