"""Formats that are known but not read as tables, each with what to export in its place."""

from pathlib import Path

from fsi_sail.errors import InputError
from fsi_sail.files.text import PathLike

_TABLE = "export the table as CSV or .xlsx"
_COPY = "copy its numbers into a spreadsheet"
_CAD = 'export the surface as STL or OBJ, and use kind = "mesh"'
_BY_SUFFIX = {
    suffix: advice
    for suffixes, advice in {
        ".numbers": f"an Apple Numbers document; {_TABLE}",
        ".gsheet": "a link to a Google sheet; download the sheet as CSV or .xlsx",
        ".fods .sxc .gnumeric .wk1 .wks .slk .dif": f"a spreadsheet that is not read; {_TABLE}",
        ".doc .docx .odt .pages .ppt .pptx": f"a text document or presentation; {_COPY}",
        ".parquet .feather .h5 .hdf5 .nc .npy .npz .pkl": f"a binary data file; {_TABLE}",
        ".mat": f"a MATLAB data file; {_TABLE}",
        ".sqlite .db .mdb .accdb .dbf": f"a database; {_TABLE}",
        ".json": f"a JSON file; {_TABLE}",
        ".sle": "a Surfplan design; in Surfplan, export its 3D data as text",
        ".xfl .wpa .plr .fl5": "an XFLR5 or flow5 project; export a polar as text or a wing to AVL",
        ".vsp3": "an OpenVSP model; export its sections as a table, or its camber surface as STL",
        ".saildef": 'a Sailcut definition; use kind = "sailcut"',
        ".3dm .step .stp .iges .igs .dwg .sldprt .f3d .fcstd .skp .blend": f"a CAD model; {_CAD}",
        ".stl .obj .ply .dxf .vtu .vtk .vtp .msh": 'a mesh or a drawing; use kind = "mesh"',
    }.items()
    for suffix in suffixes.split()
}
_BY_START = {
    (b"%pdf",): f"a PDF document; {_COPY}",
    (b"{\\rtf",): "rich text; save it as plain text",
    (b"\x89png", b"\xff\xd8\xff", b"gif8"): f"a picture; {_COPY}",
    (b"<!doctype html", b"<html", b"<table"): f"a web page; open it in a spreadsheet, and {_TABLE}",
    (b"<?xml",): f"an XML file; {_TABLE}",
    (b"\x1f\x8b", b"7z\xbc\xaf", b"rar!"): "a compressed archive; unpack it first",
    (b"version https://git-lfs",): "a Git LFS pointer; fetch the file itself with git lfs pull",
}


def refuse_foreign(path: PathLike, data: bytes) -> None:
    """Raise an `InputError` that names the file's format, if it is one that holds no table."""
    start = data[:100].removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    advice = _BY_SUFFIX.get(Path(path).suffix.lower())
    advice = advice or next((a for marks, a in _BY_START.items() if start.startswith(marks)), None)
    if advice:
        raise InputError(f"is {advice}", file=path)
