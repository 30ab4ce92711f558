"""Numbers from all ranks. What ParaView tells a script about its data is this rank's part only."""
from typing import Any

import numpy
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkParallelCore import vtkCommunicator, vtkMultiProcessController


def rank() -> int:
    """This process's number."""
    return int(vtkMultiProcessController.GetGlobalController().GetLocalProcessId())


def _reduce(values: Any, operation: int) -> Any:
    local = numpy.array(values, dtype=float)
    sent = numpy_to_vtk(local.ravel())
    received = sent.NewInstance()
    vtkMultiProcessController.GetGlobalController().AllReduce(sent, received, operation)
    return vtk_to_numpy(received).reshape(local.shape).copy()


def total(values: Any) -> Any:
    """The sum over the ranks, entry by entry."""
    return _reduce(values, vtkCommunicator.SUM_OP)


def largest(values: Any) -> Any:
    """The maximum over the ranks, entry by entry."""
    return _reduce(values, vtkCommunicator.MAX_OP)


def gathered(values: Any) -> Any:
    """All ranks' rows, one rank after the other."""
    counts = numpy.zeros(vtkMultiProcessController.GetGlobalController().GetNumberOfProcesses())
    counts[rank()] = len(values)
    ends = numpy.cumsum(total(counts)).astype(int)
    rows = numpy.zeros((ends[-1], *values.shape[1:]))
    rows[ends[rank()] - len(values):ends[rank()]] = values
    return total(rows) if ends[-1] else rows


def extent(values: Any) -> Any:
    """The least and the greatest of all ranks' rows."""
    ends = [-values.min(axis=0, initial=numpy.inf), values.max(axis=0, initial=-numpy.inf)]
    low, high = largest(ends)
    return -low, high


def quantile(values: Any, share: float) -> float:
    """The value that this share of all ranks' values lie below.

    A histogram is narrowed twice onto the bin that holds it, so outliers cost no accuracy.
    """
    low, high = extent(values)
    wanted = share * total(len(values))
    bins = 1024
    for _ in range(2):
        if not high > low:
            break
        places = numpy.clip(((values - low) * (bins / (high - low))).astype(int), 0, bins - 1)
        counts = total(numpy.bincount(places, minlength=bins))
        chosen = min(int(numpy.searchsorted(counts.cumsum(), wanted)), bins - 1)
        wanted -= counts[:chosen].sum()
        values = values[places == chosen]
        low, high = extent(values)
    return float(0.5 * (low + high))
