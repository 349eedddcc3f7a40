"""A stage and some sections as one HTML file."""

import base64
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from fsi_sail.view import colours
from fsi_sail.view.html.blocks import Section
from fsi_sail.view.scene.fields import Colouring
from fsi_sail.view.scene.pieces import AMBIENT, DIFFUSE, LIGHT, Piece
from fsi_sail.view.scene.stage import Stage

MOST_TRIANGLES = 40_000
"""Of cloth: what still turns freely on a phone, and keeps the page to a few megabytes."""
_NO_VALUE = 255


def html_page(stage: Stage, sections: Sequence[Section], foot: str) -> str:
    """Sections with nothing in them are left out."""
    return _template().render(
        stage=stage,
        look=stage.look(),
        sections=[section for section in sections if any(section.rows)],
        foot=foot,
        scene=_scene(stage),
        style=_text("page.css"),
        script=_text("raster.js") + _text("viewer.js"),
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
    """What viewer.js draws. Points are taken from the overview's target, to keep their digits."""
    origin = stage.cameras["overview"].target
    return {
        "pieces": [_piece(piece, origin) for piece in stage.pieces],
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


def _piece(piece: Piece, origin: np.ndarray) -> dict[str, Any]:
    move = piece.flying - piece.design
    return {
        "layer": piece.layer,
        "lines": piece.is_lines,
        "ghost": piece.is_ghost,
        "design": _packed(piece.design - origin, "<f4"),
        "move": _packed(move, "<f4") if move.any() else None,
        "cells": _packed(piece.cells, "<u4"),
        "colour": None if piece.colour is None else _bytes(piece.colour),
        "width": piece.width,
        "opacity": piece.opacity,
    }


def _field(colouring: Colouring) -> dict[str, Any]:
    levels = np.nan_to_num((_NO_VALUE - 1) * colouring.levels, nan=_NO_VALUE)
    return {
        "levels": _packed(levels.round(), "u1"),
        "table": _bytes(colours.blended(colouring.stops, np.linspace(0, 1, _NO_VALUE))),
        "flat": bool(colouring.states),
        "directions": colouring.directions,
    }


def _bytes(colour: np.ndarray) -> str:
    return _packed((255 * colour).round(), "u1")


def _packed(array: np.ndarray, kind: str) -> str:
    return base64.b64encode(array.astype(kind).tobytes()).decode()
