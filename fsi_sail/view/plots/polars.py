"""Pictures of a section's polar, its pressure and its boundary layers."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fsi_sail.errors import InputError
from fsi_sail.files import write_atomically
from fsi_sail.sections.polars.files import read_polars

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fsi_sail.sections import Polar

_FORMATS = ("png", "svg", "pdf")
_MAX_LAYER_CURVES = 6  # Guessed: more curves cannot be told apart.


def picture_format(path: str | os.PathLike[str]) -> str:
    """Return the format that the suffix of `path` asks for, or raise an `InputError`."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in _FORMATS:
        raise InputError("is not a picture's name; end it in .png, .svg or .pdf", file=path)
    return suffix


def draw_polar(
    polar: "Polar", path: str | os.PathLike[str], beside: Sequence[str | Path] = ()
) -> Path:
    """Plot lift, drag, moment, transition and separation into `path`, and return it.

    Estimated points are hollow. `beside` names polar files that are drawn for comparison.
    """
    figure, ((lift, drag), (moment, places)) = _figure(polar.name)
    for number, ((reynolds, flap), mine) in enumerate(polar.curves().items()):
        k = np.flatnonzero(mine)[np.argsort(polar.alpha_deg[mine])]
        alpha, solid, colour = polar.alpha_deg[k], polar.converged[k], f"C{number}"
        label = f"Re {reynolds:,.0f}" + f", flap {flap:g}°" * ("flap_deg" in polar.columns)
        for axes, x, y in (
            (lift, alpha, polar.cl[k]),
            (drag, polar.cd[k], polar.cl[k]),
            (moment, alpha, polar.cm[k]),
        ):
            axes.plot(x, y, color=colour, linewidth=1, label=label)
            axes.plot(x[solid], y[solid], "o", color=colour, markersize=3.5)
            axes.plot(x[~solid], y[~solid], "o", color=colour, markersize=3.5, fillstyle="none")
        for column, style, name in (
            ("x_transition_upper", "-", "transition, upper"),
            ("x_transition_lower", "--", "transition, lower"),
            ("x_separation_upper", ":", "separation, upper"),
            ("x_reattach", "-.", "reattachment behind the mast"),
        ):
            if column in polar.columns:
                line = {"color": colour, "linestyle": style, "marker": "." * (len(k) == 1)}
                places.plot(alpha, polar[column][k], label=None if number else name, **line)
    if not polar.converged.all():
        lift.plot([], [], "o", color="grey", markersize=3.5, fillstyle="none", label="estimated")
    for file in beside:
        _draw_file(file, lift, drag, moment)
    angle = "angle of attack, deg"
    lift.set(xlabel=angle, ylabel="cl")
    drag.set(xlabel="cd", ylabel="cl")
    if polar.cd.max() > 20 * polar.cd.min():
        drag.set_xscale("log")
    moment.set(xlabel=angle, ylabel="cm about the quarter chord")
    places.set(xlabel=angle, ylabel="x / chord", ylim=(-0.03, 1.03))
    for axes in (lift, places):
        for text in axes.legend(fontsize="small").get_texts():
            text.set_parse_math(False)
    return _save(figure, path)


def draw_layers(polar: "Polar", path: str | os.PathLike[str]) -> Path:
    """Plot the shape, pressure, friction and shape factor into `path`, and return it.

    At most six of the polar's points are drawn, evenly chosen.
    """
    figure, ((pressure, friction), (shape, shape_factor)) = _figure(
        f"{polar.name}: upper side solid, lower side dashed"
    )
    chosen = np.unique(np.linspace(0, len(polar) - 1, _MAX_LAYER_CURVES).round().astype(int))
    for number, k in enumerate(chosen):
        solution, colour = polar.solutions[k], f"C{number}"
        label = f"{polar.alpha_deg[k]:g}°"
        label += f", flap {polar['flap_deg'][k]:g}°" if "flap_deg" in polar.columns else ""
        label += f", Re {polar['re'][k]:,.0f}" if np.ptp(polar["re"]) else ""
        label += "" if solution.converged else f" ({solution.level})"
        for side, layer in enumerate(solution.layers):
            line = {"color": colour, "linewidth": 1, "linestyle": "--" if side % 2 else "-"}
            pressure.plot(layer.x, layer.cp, label=None if side else label, **line)
            friction.plot(layer.x, layer.cf, **line)
            shape_factor.plot(layer.x, layer.shape_factor, **line)
            wall = layer.x + 1j * layer.y
            outwards = np.gradient(wall) * (-1j if side % 2 else 1j)
            edge = wall + outwards / np.abs(outwards) * layer.displacement_thickness
            shape.plot(layer.x, layer.y, color="black", linewidth=1)
            if solution.level != "stalled":
                shape.plot(edge.real, edge.imag, **line)
        if polar.bubbles:
            bubble, dotted = polar.bubbles[k], {"color": colour, "linestyle": ":"}
            shape.fill(*bubble.outline.T, color="lightgrey")
            # In a stall there is no bubble: the flow leaves the mast and never comes back.
            if solution.level != "stalled" and bubble.reattachment < 1:
                shape.plot(*bubble.matching_surface.T, **dotted)
                ahead = bubble.x <= bubble.reattachment
                pressure.plot(bubble.x[ahead], bubble.cp[ahead], **dotted)
    if polar.bubbles:
        pressure.plot([], [], ":", color="grey", label="mast and bubble")
    pressure.invert_yaxis()
    pressure.legend(fontsize="small")
    friction.axhline(0, color="grey", linewidth=0.8)
    pressure.set(xlabel="x / chord", ylabel="cp")
    friction.set(xlabel="x / chord", ylabel="cf")
    shape_factor.set(xlabel="x / chord", ylabel="shape factor")
    shape.set(xlabel="x / chord", ylabel="section and displacement surfaces")
    shape.set_aspect("equal", adjustable="datalim")
    return _save(figure, path)


def _draw_file(file: str | Path, lift: "Axes", drag: "Axes", moment: "Axes") -> None:
    label: str | None = f" {Path(file).name}"
    for table in read_polars(file).values():
        curves = table.values.reshape(-1, len(table.alpha), 6)
        for values, (low, high) in zip(curves, table.known.reshape(-1, 2), strict=True):
            known = (table.alpha >= low - 1e-9) & (table.alpha <= high + 1e-9)
            alpha, (cl, cd, cm) = np.degrees(table.alpha[known]), values[known, :3].T
            for axes, x, y in ((lift, alpha, cl), (drag, cd, cl), (moment, alpha, cm)):
                axes.plot(x, y, "+", color="black", markersize=4, label=label)
            label = None


def _figure(title: str) -> tuple["Figure", Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 8), layout="constrained")
    figure.suptitle(title, parse_math=False)
    grid = figure.subplots(2, 2)
    for axes in grid.flat:
        axes.grid(alpha=0.3)
    return figure, grid


def _save(figure: "Figure", path: str | os.PathLike[str]) -> Path:
    content = io.BytesIO()
    figure.savefig(content, format=picture_format(path), dpi=110)
    return write_atomically(path, content.getvalue())
