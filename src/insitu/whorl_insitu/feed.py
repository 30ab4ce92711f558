"""The solver's channels as ParaView sources, filled on demand."""
from typing import Any, Dict, Iterable, Optional, Set, Tuple

import numpy
import whorl_adaptor
from paraview import servermanager
from paraview.modules.vtkPVCatalyst import vtkCPDataDescription
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

# In the order of the adaptor's enumeration.
CHANNELS = ("grid", "grid_linear", "grid_smooth")
# ParaView's usual name for a channel, and the name under which it opens a run's snapshots.
ALIASES = {"input": "grid", "fields.pvd": "grid"}


class Feed:
    """All scripts and the viewer share one source for each channel."""

    def __init__(self) -> None:
        self.arrays: Dict[str, int] = dict(whorl_adaptor.arrays())
        self.degree: int = whorl_adaptor.degree()
        self.step = 0
        self.time = 0.0
        self.sources: Dict[str, Any] = {}
        self.grids: Dict[str, Any] = {}
        self.filled: Dict[str, Set[str]] = {}
        self.ever_filled: Dict[str, Set[str]] = {}
        self.description = vtkCPDataDescription()
        for name in (*CHANNELS, *ALIASES):
            self.description.AddInput(name)

    def begin_step(self, step: int, time: float) -> None:
        """Nothing is up to date until it is provided again."""
        self.step, self.time = step, time
        self.filled.clear()
        self.description.SetTimeData(time, step)

    def scalars(self) -> Dict[str, Tuple[str, Optional[int]]]:
        """The parts of vector arrays, like velocity_x: the array, and an axis or None."""
        return {f"{name}_{part}": (name, axis) for name in self.arrays if self.arrays[name] == 3
                for part, axis in (("x", 0), ("y", 1), ("z", 2), ("magnitude", None))}

    def _fill(self, channel: str, wanted: Set[str]) -> Any:
        names, scalars = list(self.arrays), self.scalars()
        for name in sorted(wanted - {*names, *scalars}):
            raise ValueError(f"there is no array '{name}'. This run has {', '.join(names)}")
        whole = {scalars[name][0] if name in scalars else name for name in wanted}
        mask = sum(1 << names.index(name) for name in whole)
        grid = whorl_adaptor.provide(CHANNELS.index(channel), mask)
        for name in sorted(wanted & set(scalars)):
            vector, axis = scalars[name]
            values = vtk_to_numpy(grid.GetPointData().GetArray(vector)).reshape(-1, 3)
            array = numpy_to_vtk(numpy.sqrt(numpy.einsum("ij,ij->i", values, values))
                                 if axis is None else values[:, axis], deep=True)
            array.SetName(name)
            grid.GetPointData().AddArray(array)
        return grid

    def provide(self, channel: str, arrays: Optional[Iterable[str]]) -> Any:
        """The channel's source, which now has at least these arrays. None stands for all."""
        channel = ALIASES.get(channel, channel)
        missing = set(self.arrays if arrays is None else arrays) - self.filled.get(channel, set())
        if channel in self.filled and not missing:
            return self.sources[channel]
        grid = self.grids[channel] = self._fill(channel, missing)
        self.filled.setdefault(channel, set()).update(missing)
        self.ever_filled.setdefault(channel, set()).update(missing)
        for name in (channel, *(alias for alias in ALIASES if ALIASES[alias] == channel)):
            self.description.GetInputDescriptionByName(name).SetGrid(grid)
        if channel not in self.sources:
            self.sources[channel] = _new_source(channel, grid)
        source = self.sources[channel]
        source.GetClientSideObject().SetOutput(grid, self.time)
        source.SMProxy.MarkModified(source.SMProxy)
        return source

    def requests(self) -> Dict[str, Optional[Set[str]]]:
        """The channels and arrays that a script has just asked for through the description."""
        found: Dict[str, Optional[Set[str]]] = {}
        for name in (*CHANNELS, *ALIASES):
            request = self.description.GetInputDescriptionByName(name)
            if request.GetIfGridIsNecessary():
                # GetFieldName would list them, but ParaView 5.11 frees the text that it returns.
                fields = {array for array in self.arrays if request.IsFieldNeeded(array, 0)}
                found[name] = None if request.GetAllFields() else fields
        return found


def _new_source(name: str, grid: Any) -> Any:
    proxy = servermanager.ProxyManager().NewProxy("sources", "PVTrivialProducer2")
    controller = servermanager.vtkSMParaViewPipelineController()
    controller.InitializeProxy(proxy)
    proxy.GetClientSideObject().SetOutput(grid)
    proxy.UpdateVTKObjects()
    controller.RegisterPipelineProxy(proxy, name)
    source = servermanager._getPyProxy(proxy)
    # A saved state sets the properties of the reader that the channel replaces.
    source.IgnoreUnknownSetRequests = True
    return source
