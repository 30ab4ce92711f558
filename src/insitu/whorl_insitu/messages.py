"""ParaView's own messages. Its errors come from rank 0 alone, and its warnings not at all."""
import contextlib
import logging
from typing import Iterator

import paraview
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow

from . import ranks


def show_errors() -> None:
    """The normal state."""
    paraview.logger.setLevel(logging.ERROR)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF if ranks.rank()
                                 else vtkLogger.VERBOSITY_ERROR)


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """For calls whose failure the solver reports in its own words."""
    window = vtkOutputWindow.GetInstance()
    mode = window.GetDisplayMode()
    window.SetDisplayModeToNever()
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        show_errors()
        window.SetDisplayMode(mode)
