# script-version: 2.0
"""Swirl about the z axis: streamlines in a meridional plane, and bubbles of reversed axial flow."""
from typing import Any

import numpy
from paraview.simple import Clip, Contour, Slice

from whorl_view import View

BUBBLE = (1.0, 0.75, 0.1)

view = View(field="velocity_z", colormap="cool to warm", arrays=["velocity_z"])
radius = 0.5 * (view.upper[0] - view.lower[0])
axis = view.option("origin", view.center)

plane = Slice(registrationName=view.named("plane"), Input=view.grid)
plane.SliceType.Normal = [0, 1, 0]
plane.SliceType.Origin = list(axis + (0, 2e-3 * radius, 0))
view.show(plane, Ambient=1, Diffuse=0)

lattice = view.lattice(300**2, (view.lower[0], axis[1], view.lower[2]),
                       (view.upper[0], axis[1], view.upper[2]))
stream = view.lattice_source(lattice, psi=numpy.zeros(lattice.GetNumberOfPoints()))
lines = Contour(registrationName=view.named("lines"), Input=stream, ContourBy=("POINTS", "psi"),
                ComputeNormals=0)
view.show_lines(lines, (0.16, 0.17, 0.22), width=1.2)

# The flow also returns along the side wall, so only the core counts.
reversal = Contour(registrationName=view.named("reversal"), Input=view.grid, ComputeNormals=1,
                   ContourBy=("POINTS", view.field), ComputeScalars=0,
                   Isosurfaces=[view.option("level", -1e-4 * view.option("max_velocity"))])
bubbles = Clip(registrationName=view.named("bubbles"), Input=reversal, ClipType="Cylinder")
bubbles.ClipType.Center, bubbles.ClipType.Axis = list(axis), [0, 0, 1]
bubbles.ClipType.Radius = 0.4 * radius
view.show(bubbles, BUBBLE, Ambient=0.2, Specular=0.4, SpecularPower=40)
view.show_outline()
view.look_from((0, -1, 0.16), flat=True)


def stream_function() -> Any:
    """The axial flux within each radius over 2 pi. Its contours are the meridional streamlines."""
    axial = numpy.nan_to_num(view.probe("velocity_z", lattice))[:, 0, :, 0]
    step = lattice.GetSpacing()[0]
    r = lattice.GetOrigin()[0] + step * numpy.arange(axial.shape[1]) - axis[0]
    flux = axial * r
    psi = step * (flux.cumsum(axis=1) - 0.5 * flux)
    return psi - psi[:, [numpy.argmin(abs(r))]]


def catalyst_execute(info: Any) -> None:
    psi = stream_function()
    view.fill(stream, lattice, psi=psi)
    # Cubic spacing crowds the lines at the axis, where the bubbles carry little flux.
    count = int(view.option("seeds", 10))
    scale = max(abs(psi).max(), 1e-9 * view.option("max_velocity") * radius**2)
    levels = scale * ((numpy.arange(count) + 0.7) / count) ** 3
    lines.Isosurfaces = [*-levels, *levels]
    low, high = view.color_range(plane)
    if not view.color.endswith("_magnitude") and view.option("range") is None:
        low, high = min(low, -high), max(high, -low)
    view.save(color_range=(low, high))
