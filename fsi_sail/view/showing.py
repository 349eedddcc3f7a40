"""The entry point for drawing a result in a window, a notebook or a file."""

import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fsi_sail.errors import InputError
from fsi_sail.results.result import Result
from fsi_sail.view.backends.rendering import in_subprocess
from fsi_sail.view.plots.picture import write_animation, write_picture
from fsi_sail.view.scene.staging import stage_iterations, stage_overlay, stage_result
from fsi_sail.view.unit_systems import unit_system

if TYPE_CHECKING:
    import pyvista as pv

_WINDOWLESS = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")


def drawings(
    result: Result, pictures: bool, units: str = "si"
) -> dict[str, Callable[[Path], object]]:
    """Return the functions that draw into a result's folder, by file name.

    The report is always among them, and the PNG picture only if `pictures` is true.
    """
    units = unit_system(units)

    def picture(path: Path) -> None:
        stage = stage_result(result).in_units(units)
        write_picture(stage, stage.look(), path)

    def page(path: Path) -> None:
        from fsi_sail.view.html.report import report

        path.write_text(report(result, units), encoding="utf-8", errors="replace")

    return {"report.html": page} | ({"flying_shape.png": picture} if pictures else {})


def plot(
    subject: Result | Mapping[str, Result],
    field: str | None,
    view: str,
    exaggerate: float,
    out: str | os.PathLike[str] | None,
    show: bool,
    instead: str = 'give out="picture.png", or save the result and open its report.html',
    units: str = "si",
) -> Any:
    """Draw one result, or an overlay of several by their labels. This serves `Result.plot`.

    - `field`: what colours the cloth; None picks the first field that is not zero.
    - `view`: the name of a standard camera.
    - `exaggerate`: the factor on the deflection.
    - `out`: a PNG or GIF file to write. Its path is returned, and no window opens.
    - `show`: whether to show the plotter. If not, it is returned.
    - `instead`: the advice that the error gives when there is no display.
    - `units`: the system of units of the figures and the scale.
    """
    units = unit_system(units)
    result = subject if isinstance(subject, Result) else None
    stage = stage_result(subject) if isinstance(subject, Result) else stage_overlay(subject)
    stage = stage.in_units(units)
    look = stage.look(field, view, exaggerate)
    if out is not None:
        if Path(out).suffix.lower() != ".gif":
            return write_picture(stage, look, out)
        if result is None or not result._scene.frames:
            raise InputError("an animation shows the iterations of one saved run", file=out)
        if field is not None and look.field != "deflection":
            raise InputError("an animation is coloured by deflection; give no field", file=out)
        frames = [frame.in_units(units) for frame in stage_iterations(result)]
        return write_animation(frames, stage.look("deflection", view, exaggerate), out)

    in_a_cell = "ipykernel" in sys.modules or getattr(
        sys.modules.get("pyvista"), "OFF_SCREEN", False
    )
    if show:
        require_display(instead, window=not in_a_cell)
    from fsi_sail.view.gui.window import Window

    window = Window(stage, look, result, controls=show and not in_a_cell)
    if not show:
        return window.plotter
    return window.plotter.show() if in_a_cell else window.run()


def require_display(instead: str, window: bool = True) -> None:
    """Raise an `InputError` that advises `instead`, unless VTK has OpenGL to draw with.

    With `window`, off-screen OpenGL is not enough: there must be a display too.
    """
    has_x = sys.platform in ("win32", "darwin") or os.environ.get("DISPLAY")
    if window and not has_x:
        raise InputError(f"there is no display to open a window on; {instead}")
    with in_subprocess("_window_class", None) as answer:
        import pyvista.plotting  # noqa: F401 (while the other process finds out)

        kind = answer()
    if kind is None or (window and kind in _WINDOWLESS):
        raise InputError(f"there is no display with OpenGL to draw on; {instead}")


def to_pyvista(result: Result) -> "pv.MultiBlock":
    """Return a copy of each surface's mesh and fields, by name. See `Result.to_pyvista`."""
    import pyvista as pv

    from fsi_sail.view.backends.actors import poly_data

    blocks = pv.MultiBlock()
    for name, mesh in result.meshes.items():
        block = poly_data(mesh.points, mesh.get_cells_type("triangle"))
        block.point_data.update({key: data.copy() for key, data in mesh.point_data.items()})
        block.cell_data.update({key: data[0].copy() for key, data in mesh.cell_data.items()})
        block.set_active_scalars("deflection")
        blocks.append(block, name)
    return blocks
