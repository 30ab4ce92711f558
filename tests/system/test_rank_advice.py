"""How many ranks `whorl check` advises, from typical figures and from those of `whorl bench`."""
import json
import math
import re

import pytest

import runs

# Too large to build, which must not keep the advice from coming.
HUGE = {"catalyst.scripts": "none", "mesh.refine": 9}
NETWORK = {"machines": 4, "latency_seconds": 2e-5, "bytes_per_second": 1e8,
           "reduction_seconds": 3e-4}


def advice(whorl, case, settings, *flags, **options):
    """The ranks and their nodes at 80 % and 50 %, the four figures, and all the text."""
    text = whorl("check", case, *flags, settings={**HUGE, **settings}, status=2, **options).stdout
    assert text.count("a model, not a measurement") == 1
    line = re.search(r"ranks = up to (\S+) at 80% efficiency \((\d+) nodes each\), "
                     r"or (\S+) at 50% \((\d+)\)", text)
    figures = re.findall(r"(\S+) (?:ns of work|us per message|GB/s|us per level)", text)
    return list(map(float, line.groups())), list(map(float, figures)), text


def row(degree, time, mesh="box", rule="three_halves"):
    return {"note": ['"]}', {"degree": 1}], "model": "compressible", "operator": "whole",
            "mesh": mesh, "rule": rule, "degree": degree, "ns_per_node": time}


@pytest.mark.parametrize("case, model, degree, messages, collectives, face_bytes", [
    ("taylor_green", "incompressible", 3, 231, 11, 0.35e6 / 1536),
    ("taylor_green", "compressible", 9, 42, 4, 1.35e6 / 1536 * (14 / 10 / 1.25)**2),
    ("cavity_plane", "incompressible", 12, 154, 11, 0.35e6 / 1536),
    ("cavity_plane", "compressible", 1, 28, 4, 1.35e6 / 1536 / 1.25**2)])
def test_the_advice_follows_the_formula_of_the_manual(whorl, case, model, degree, messages,
                                                      collectives, face_bytes):
    d = 2 if "plane" in case else 3
    counts, figures, text = advice(whorl, case, {
        "flow.model": model, "space.degree": degree, "mesh.refine": 27 // d + 3 - d})
    work = {"incompressible": 112, "compressible": 310}[model] * d / 3
    assert figures == pytest.approx([work, 1, 2, 1.5], rel=5e-3) and text.count("typical") == 2

    def efficiency(ranks, nodes):
        waiting = (messages * 1e3 + face_bytes * 2 * d * nodes**(1 - 1 / d) / 2
                   + collectives * 1.5e3 * math.log2(ranks))
        return nodes * work / (nodes * work + waiting)

    for share, ranks, nodes in [(0.8, *counts[:2]), (0.5, *counts[2:])]:
        assert ranks * nodes == pytest.approx(float(re.search(r"nodes = (\S+)", text)[1]), 1e-3)
        fewer = min(nodes / 1.02, nodes - 8 * (degree + 1)**d)
        assert efficiency(ranks, nodes) >= share > efficiency(ranks, fewer)


def test_a_case_that_fills_one_vector_gets_one_rank(whorl):
    assert "ranks = up to 1 at 80% efficiency (512 nodes each), or 1 at 50%" in whorl(
        "check", "taylor_green",
        settings={"catalyst.scripts": "none", "mesh.cells": "2, 2, 2", "space.degree": 3}).stdout


def test_the_row_that_suits_the_case_is_taken_and_named(whorl):
    rows = [row(5, 1, mesh="curved"), row(2, 2), row(6, 3, rule="double"), row(6, 10), row(7, 4),
            row(5, None), row(5, -1)]
    whorl.write("b.json", json.dumps({"rows": rows, "network": NETWORK, "ranks": 8}, indent=1))
    gas = {"flow.model": "compressible", "space.degree": 5}
    counts, figures, text = advice(whorl, "taylor_green", gas, "--bench", "b.json", ranks=3)
    assert figures == [70, 20, 0.1, 100] and "typical" not in text
    assert "at degree 6" in text and "8 ranks of 4 machines" in text
    assert counts[0] < advice(whorl, "taylor_green", gas)[0][0] / 100

    whorl.write("b.json", json.dumps({"ranks": 2, "rows": rows}))
    _, figures, text = advice(whorl, "taylor_green", {}, "--bench", "b.json")
    assert figures == [112, 1, 2, 1.5]
    assert "did not time 'convection'" in text and "timed no messages" in text


def test_the_bench_feeds_the_model(whorl):
    table = whorl("bench", "--cells", "2", "--seconds", "0", "--degrees", "2", "--meshes", "box",
                  "--operators", "incompressible", "--json", "b.json", ranks=3).stdout
    results = json.loads((whorl.folder / "b.json").read_text())
    network = results["network"]
    measured = [1e6 * network["latency_seconds"], 1e-9 * network["bytes_per_second"],
                1e6 * network["reduction_seconds"]]
    printed = re.search(r"1 machine: latency (\S+) us, (\S+) GB/s per rank, a reduction (\S+) us",
                        table).groups()
    assert min(measured) > 0 and list(map(float, printed)) == pytest.approx(measured, rel=6e-3)
    _, figures, text = advice(whorl, "taylor_green", {}, "--bench", "b.json")
    repeats = {"laplacian": 2, "helmholtz": 3, "penalty": 4}
    work = 1.45 * sum(repeats.get(r["operator"], 1) * r["ns_per_node"] for r in results["rows"])
    assert figures == pytest.approx([work, *measured[:2], measured[2] / math.log2(3)], rel=6e-3)
    assert "one machine, so not for a network" in text


@pytest.mark.parametrize("text, ranks", [
    (None, 2), ("", 1), ('{"ranks": 2, "rows": [{"model": "', 2), ('{"ranks": 2}', 1),
    ('{"ranks"}', 1), ("2 ranks, avx2", 1)])
def test_other_files_are_refused(whorl, text, ranks):
    if text is not None:
        whorl.write("b.json", text)
    assert re.search("--bench: .*b.json", runs.error_of(
        whorl("check", "taylor_green", "--bench", "b.json", ranks=ranks, status=2)))
