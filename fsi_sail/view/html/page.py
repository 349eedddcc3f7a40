"""Renders a stage and a report's sections as one HTML file."""

import base64
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from fsi_sail.view import colours
from fsi_sail.view.conditions import SEPARATOR
from fsi_sail.view.html.blocks import ReportSection
from fsi_sail.view.scene.fields import Colouring
from fsi_sail.view.scene.primitives import AMBIENT, DIFFUSE, LIGHT, Primitive
from fsi_sail.view.scene.stage import Stage
from fsi_sail.view.unit_systems import SYSTEMS, converted, relabelled

# Guessed: this much cloth should turn freely on a phone, and keeps the page to a few megabytes.
MAX_TRIANGLES = 40_000

_NO_VALUE = 255  # Exact: the byte that stands for NaN among a field's levels.
# How each kind of text is written in a system of units.
_IN_UNITS = {
    "number": lambda cell, system: cell.in_units(system).text,
    "unit": lambda unit, system: converted(unit, system)[0],
    "label": lambda label, system: relabelled(label, system)[0],
}


def html_page(
    stage: Stage,
    sections: Sequence[ReportSection],
    foot: str,
    units: str = "si",
    leading: Sequence[ReportSection] = (),
) -> str:
    """Return the page for `stage` and `sections`, ending in `foot`. Empty sections are left out.

    The sections `leading` stand above the scene. The page holds its figures in every system of
    units, and opens in `units`.
    """
    return _template().render(
        stage=stage,
        look=stage.look(),
        conditions=stage.subtitle.partition(SEPARATOR),
        leading=[section for section in leading if any(section.rows)],
        sections=[section for section in sections if any(section.rows)],
        units=units,
        systems=SYSTEMS,
        in_units=_IN_UNITS,
        foot=foot,
        scene=_scene(stage),
        style=_text("page.css"),
        script=_text("raster.js") + _text("viewer.js") + _text("units.js"),
    )


@cache
def _template() -> jinja2.Template:
    options = jinja2.Environment(
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,
        undefined=jinja2.StrictUndefined,
    )
    return options.from_string(_text("page.html"))


def _text(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def _scene(stage: Stage) -> dict[str, Any]:
    """Pack the data for viewer.js. Points are relative to the overview's target, for float32."""
    origin = stage.cameras["overview"].target
    return {
        "primitives": [_primitive(primitive, origin) for primitive in stage.primitives],
        "fields": {name: _field(colouring) for name, colouring in stage.colourings.items()},
        "views": {
            name: {
                "eye": (camera.eye - origin).tolist(),
                "target": (camera.target - origin).tolist(),
                "axes": camera.axes.tolist(),
                "reach": camera.reach,
                "hides": camera.hides,
            }
            for name, camera in stage.cameras.items()
        },
        "light": {"ambient": AMBIENT, "diffuse": DIFFUSE, "towards": LIGHT},
        "cloth": _bytes(colours.rgb(colours.CLOTH)),
    }


def _primitive(primitive: Primitive, origin: np.ndarray) -> dict[str, Any]:
    move = primitive.flying - primitive.design
    return {
        "layer": primitive.layer,
        "lines": primitive.is_lines,
        "ghost": primitive.is_ghost,
        "design": _packed(primitive.design - origin, "<f4"),
        "move": _packed(move, "<f4") if move.any() else None,
        "cells": _packed(primitive.cells, "<u4"),
        "colour": None if primitive.colour is None else _bytes(primitive.colour),
        "width": primitive.width,
        "opacity": primitive.opacity,
    }


def _field(colouring: Colouring) -> dict[str, Any]:
    levels = np.nan_to_num((_NO_VALUE - 1) * colouring.levels, nan=_NO_VALUE)
    return {
        "levels": _packed(levels.round(), "u1"),
        "table": _bytes(colours.colours_at(colouring.stops, np.linspace(0, 1, _NO_VALUE))),
        "flat": bool(colouring.states),
        "directions": colouring.directions,
    }


def _bytes(colour: np.ndarray) -> str:
    return _packed((255 * colour).round(), "u1")


def _packed(array: np.ndarray, kind: str) -> str:
    return base64.b64encode(array.astype(kind).tobytes()).decode()
