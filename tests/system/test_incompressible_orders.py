"""Orders of convergence of the incompressible solver, against exact solutions."""
import numpy
import pytest

import exact_flows

# The case, its cells for a count n, the two counts, the end time and the coarse run's steps.
FLOWS = {
    "vortex": (exact_flows.decaying_vortex(), "{0}, {0}, 1", (4, 8), 0.02, 40),
    "kovasznay": (exact_flows.kovasznay(), "{0}, {0}, 1", (8, 16), 0.05, 20),
    "beltrami": (exact_flows.beltrami(), "{0}, {0}, {0}", (3, 6), 0.1, 32),
}


def orders(coarse, fine):
    return numpy.log2(numpy.array(coarse) / numpy.array(fine))


@pytest.mark.parametrize("curved", [False, True], ids=["box", "curved"])
@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize("flow", FLOWS)
def test_order_in_space(whorl, flow, degree, curved):
    """The splitting leaves an error of step * h^(degree - 1), so the step shrinks as h^2."""
    text, cells, counts, end, steps = FLOWS[flow]
    settings = {"space.degree": degree, "time.end": end, "incompressible.tolerance": 1e-4,
                "incompressible.order": 3, **(exact_flows.CURVED if curved else {})}
    velocity, pressure = orders(*(
        exact_flows.errors(whorl, text, {**settings, "mesh.cells": cells.format(count),
                                         "time.step": end / steps * (counts[0] / count)**2})
        for count in counts))
    assert velocity > degree + 0.6
    assert pressure > degree - 0.4


@pytest.mark.parametrize("variant", [{}, {"incompressible.penalty": "projection"}],
                         ids=["final", "projection"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_order_in_time(whorl, order, variant):
    settings = {"space.degree": 9, "mesh.cells": "2, 2, 1", "time.end": 0.1,
                "incompressible.order": order, **variant}
    velocity, pressure = orders(*(
        exact_flows.errors(whorl, exact_flows.decaying_vortex(), {**settings, "time.step": step})
        for step in (0.1 / 16, 0.1 / 32)))
    assert velocity > order - 0.2
    assert pressure > order - 0.2


@pytest.mark.parametrize("order", [1, 2, 3])
def test_order_in_time_with_substeps(whorl, order):
    settings = {"space.degree": 7, "mesh.cells": "4, 4, 1", "time.end": 0.2,
                "incompressible.order": order, "incompressible.substeps": 3}
    text = exact_flows.decaying_vortex(periodic=True)
    velocity, _ = orders(*(exact_flows.errors(whorl, text, {**settings, "time.step": step})
                           for step in (0.2 / 12, 0.2 / 24)))
    assert velocity > order - 0.2


def test_uneven_steps_keep_the_order(whorl):
    settings = {"space.degree": 7, "mesh.cells": "2, 2, 1", "time.end": 0.5}
    velocity, _ = orders(*(
        exact_flows.errors(whorl, exact_flows.decaying_vortex(),
                           {**settings, "incompressible.courant": courant})
        for courant in (0.4, 0.2)))
    assert velocity > 1.8


@pytest.mark.parametrize("penalty", ["final", "projection"])
def test_small_steps_stay_stable(whorl, penalty):
    settings = {"space.degree": 3, "mesh.cells": "2, 2, 1", "time.end": 0.005,
                "incompressible.penalty": penalty}
    usual, tiny = (
        exact_flows.errors(whorl, exact_flows.decaying_vortex(), {**settings, "time.step": step})
        for step in (5e-4, 5e-6))
    assert tiny[0] < 1.2 * usual[0]
    assert tiny[1] < 1.2 * usual[1]
