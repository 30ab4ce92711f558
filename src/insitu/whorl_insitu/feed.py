"""The solver's channels as ParaView sources, filled on demand."""
from typing import Any, Dict, Iterable, Optional, Set

import whorl_adaptor
from paraview import servermanager
from paraview.modules.vtkPVCatalyst import vtkCPDataDescription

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
        self.filled: Dict[str, int] = {}
        self.description = vtkCPDataDescription()
        for name in (*CHANNELS, *ALIASES):
            self.description.AddInput(name)

    def begin_step(self, step: int, time: float) -> None:
        """Nothing is up to date until it is provided again."""
        self.step, self.time = step, time
        self.filled.clear()
        self.description.SetTimeData(time, step)

    def mask(self, arrays: Optional[Iterable[str]]) -> int:
        """A bit for each array. None stands for all."""
        names = list(self.arrays)
        wanted = set(names if arrays is None else arrays)
        for name in sorted(wanted - set(names)):
            raise ValueError(f"there is no array '{name}'. This run has {', '.join(names)}")
        return sum(1 << names.index(name) for name in wanted)

    def provide(self, channel: str, arrays: Optional[Iterable[str]]) -> Any:
        """The channel's source, which now has at least these arrays."""
        channel = ALIASES.get(channel, channel)
        mask = self.mask(arrays)
        if channel in self.filled and not mask & ~self.filled[channel]:
            return self.sources[channel]
        self.filled[channel] = self.filled.get(channel, 0) | mask
        grid = self.grids[channel] = whorl_adaptor.provide(CHANNELS.index(channel), mask)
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
                fields = set(map(request.GetFieldName, range(request.GetNumberOfFields())))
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
