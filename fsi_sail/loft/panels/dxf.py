"""The nested panels as a DXF drawing for a plotter or cutter."""

import io
import math
import re
from collections.abc import Sequence

import ezdxf
import numpy as np
from ezdxf.enums import TextEntityAlignment

from fsi_sail.loft.panels.nesting import Roll
from fsi_sail.loft.panels.pattern import Lettering, xy
from fsi_sail.numerics.flattening import Complexes

_MM = 1000  # Exact: millimetres in a metre.
_DECIMALS = 4  # Guessed: of a millimetre, so that even the shortest seam keeps its length.
# Exact: each layer's number in AutoCAD's table of colours.
_LAYERS = {"CUT": 1, "SEWING": 5, "MARKS": 3, "THREAD": 6, "TEXT": 7, "ROLL": 8}
_CAPTION = 0.06  # Guessed: the height of a roll's caption, over its width.


def drawing(rolls: Sequence[Roll]) -> bytes:
    """Return the file, in mm, with one closed polyline on CUT and one on SEWING for each panel."""
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    for layer, colour in _LAYERS.items():
        document.layers.add(layer, color=colour)
    space = document.modelspace()

    def points(line: Complexes) -> list[list[float]]:
        return (xy(line) * _MM).round(_DECIMALS).tolist()

    def write(label: Lettering, layer: str) -> None:
        style = {
            "layer": layer,
            "height": label.height * _MM,
            "rotation": math.degrees(label.angle),
        }
        text = space.add_text(_literal(label.text), dxfattribs=style)
        text.set_placement(points(np.array(label.centre)), align=TextEntityAlignment.MIDDLE_CENTER)

    for roll in rolls:
        for y in (roll.selvedge, roll.selvedge + roll.width):
            space.add_line(*points(np.array([0, roll.length]) + 1j * y), {"layer": "ROLL"})
        height = _CAPTION * roll.width
        caption = f"{roll.material} {roll.width:.3f} m x {roll.length:.2f} m".strip()
        write(Lettering(caption, complex(roll.length / 2, roll.selvedge - height), height), "ROLL")
        for pattern in roll.patterns:
            for layer, line in (("CUT", pattern.cutting), ("SEWING", pattern.sewing)):
                space.add_lwpolyline(points(line), close=True, dxfattribs={"layer": layer})
            space.add_line(*points(pattern.thread), {"layer": "THREAD"})
            for mark in pattern.marks:
                space.add_line(*points(mark), {"layer": "MARKS"})
            for label in pattern.labels:
                write(label, "TEXT")
    right, top = max(roll.length for roll in rolls) * _MM, (roll.selvedge + roll.width) * _MM
    space.reset_extents((0, 0, 0), (right, top, 0))
    document.set_modelspace_vport(max(right, top), (right / 2, top / 2))
    stream = io.StringIO()
    document.write(stream)
    return bytes(document.encode(stream.getvalue()))


def _literal(text: str) -> str:
    """Escape what a DXF reader would take for a code: %%d, a caret, or a backslash's U+ or M+."""
    text = re.sub(r"%{2,}", lambda match: "%%%" * len(match[0]), text)
    return re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text).replace("^", "^ ")
