"""whorl bench, on problems too small for its speeds to mean anything."""
import json
import platform

import pytest

QUICK = ["--cells", "2", "--seconds", "0"]
GAS = {"convective", "viscous", "whole"}


def test_table_and_json_cover_every_operator(whorl):
    table = whorl("bench", *QUICK, "--degrees", "1, 3", "--json", "rates.json", ranks=2).stdout
    results = json.loads((whorl.folder / "rates.json").read_text())
    rows = results["rows"]
    assert results["ranks"] == 2
    assert {(row["operator"], row["degree"], row["mesh"], row["rule"])
            for row in rows if row["model"] == "compressible"} == {
        (operator, degree, mesh, rule) for operator in GAS for degree in (1, 3)
        for mesh in ("box", "curved") for rule in ("standard", "three_halves", "double")}
    assert {"convection", "laplacian", "multigrid"} <= {row["operator"] for row in rows}

    lines = [line.split() for line in table.splitlines() if "^3" in line]
    assert len(lines) == len(rows)
    for line, row in zip(lines, rows):
        assert line[:3] == [row["model"], row["operator"], row["mesh"]]
        assert float(line[6]) == pytest.approx(row["ns_per_node"], abs=0.051)
        assert row["nodes"] == (2 * (row["degree"] + 1))**3
        assert row["ns_per_node"] == pytest.approx(2e9 * row["seconds"] / row["nodes"])
        assert row["arithmetic_share"] == pytest.approx(
            1e9 * row["flops_per_node"] / row["ns_per_node"] / results["flops_per_second"], 1e-4)
        if row["operator"] in GAS:
            # A rank's four cells send two faces each, with ten numbers for each point on them.
            assert row["halo_messages"] == 1
            points = row["degree"] + 1 + {"standard": 0, "three_halves": row["degree"] // 2,
                                          "double": row["degree"]}[row["rule"]]
            assert 1 <= row["halo_bytes"] / (4 * 2 * 10 * 8 * points**2) < 1.03
            assert row["unknowns_per_second"] == pytest.approx(5 * row["nodes"] / row["seconds"])


def test_a_subset_as_json_alone(whorl):
    results = json.loads(whorl("bench", *QUICK, "--degrees", "2", "--rules", "double", "--meshes",
                               "box", "--operators", "whole,penalty", "--cpu-time", "--json",
                               "-").stdout)
    assert results["clock"] == "cpu" and results["network"] is None
    assert [(row["operator"], row["rule"], row["halo_bytes"]) for row in results["rows"]] == [
        ("whole", "double", 0), ("penalty", "double", 0)]


@pytest.mark.parametrize("flag, value, message", [
    ("--degrees", "3,16", "from 1 to 15"),
    ("--rules", "triple", "choose from standard"),
    ("--operators", "whole,hole", "no 'hole'; choose from"),
    ("--seconds", "nan", "expected a number"),
    ("--cells", "1000", "--cells"),
    ("--json", "missing/rates.json", "folder that exists"),
])
def test_bad_options_are_refused(whorl, flag, value, message):
    assert whorl("bench", flag, value, status=2).stderr.count(message) == 1


@pytest.mark.skipif(platform.machine() != "x86_64", reason="operations are counted on x86-64 only")
def test_operations_are_counted(whorl):
    def counts(cells):
        rows = json.loads(whorl("bench", "--cells", cells, "--seconds", "0", "--degrees", "3",
                                "--rules", "three_halves", "--json", "-").stdout)["rows"]
        return {(row["model"], row["operator"], row["mesh"]): row["flops_per_node"] for row in rows}

    found = counts("2")
    assert found == counts("3")
    for (model, operator, mesh), flops in found.items():
        assert flops > (found[model, operator, "box"] if mesh == "curved" else 20)
    gas = {operator: found["compressible", operator, "box"] for operator in GAS}
    assert gas["convective"] < gas["viscous"] < gas["whole"] < gas["convective"] + gas["viscous"]
    # What a count from the source gives, of the sweeps and of the code at each point.
    assert gas["whole"] == pytest.approx(892 + 664, rel=0.1)
