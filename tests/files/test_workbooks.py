"""A workbook may stand wherever a table is read."""

import csv
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from drawings import case_of, sail_points, surface_of
from typer.testing import CliRunner

import fsi_sail
from fsi_sail import InputError
from fsi_sail.cli.app import build_app
from fsi_sail.files import file_warnings, read_table
from fsi_sail.sections import Foil, load_section, read_polar

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
CLEAN = INPUTS / "tables" / "stripes_clean.csv"
HEADER, *ROWS = csv.reader(CLEAN.read_text().splitlines())
STRIPES = [HEADER, *([float(cell) if cell else None for cell in row] for row in ROWS)]
_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def xlsx(path, sheets, per_cent=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
        for column in per_cent:
            for cell in sheet[column]:
                cell.number_format = "0.0%"
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


def ods(path, sheets, per_cent=()):
    def cell(value, column):
        kind = "percentage" if "ABCDEFGH"[column] in per_cent else "float"
        if isinstance(value, str):
            start = '<table:table-cell office:value-type="string">'
            return f"{start}<text:p>{value}</text:p></table:table-cell>"
        typed = "" if value is None else f' office:value-type="{kind}" office:value="{value}"'
        return f"<table:table-cell{typed}/>"

    body = ""
    for name, rows in sheets.items():
        lines = ("".join(cell(value, k) for k, value in enumerate(row)) for row in rows)
        table = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
        body += f'<table:table table:name="{name}">{table}</table:table>'
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(path.with_suffix(".ods"), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{body}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path.with_suffix(".ods")


@pytest.fixture(params=[xlsx, ods])
def book(request, tmp_path):
    return lambda *arguments: request.param(tmp_path / "book", *arguments)


def assert_clean(file, **keys):
    points = surface_of("stripes", file=file, **keys).points
    assert points == pytest.approx(surface_of("stripes", file=CLEAN).points)


def test_the_worksheet_is_found_or_chosen(book):
    jib = [HEADER, [0, 3000, 10], [8, 50, 10]]
    file = book({"Notes": [["Measured in June", 3]], "Main": STRIPES, "Jib": jib})
    with file_warnings() as warnings:
        assert_clean(file)
    assert "Main is read, and not Jib" in warnings[0]
    assert surface_of("stripes", file=file, worksheet="jib").planform_area == pytest.approx(12.2)
    with pytest.raises(InputError, match=r"no worksheet 'Kite'.*Notes, Main and Jib"):
        surface_of("stripes", file=file, worksheet="Kite")
    with pytest.raises(InputError, match="worksheet: neither file nor polar"):
        surface_of("stripes", file=CLEAN, worksheet="Main")


def test_an_old_excel_workbook_is_read():
    assert_clean(CLEAN.with_suffix(".xls"))


def test_cells_formatted_as_per_cent_are_not_scaled_twice(book):
    rows = [[h, c, d and d / 100, p and p / 100, t] for h, c, d, p, t in STRIPES[1:]]
    assert_clean(book({"Main": [HEADER, *rows]}, "CD"))


def test_a_bad_cell_is_placed_by_worksheet_and_row(book):
    with pytest.raises(InputError, match="worksheet Main, row 4, column b: found 'x'"):
        read_table(book({"Main": [[None], ["a", "b"], [1, 1.234], [2, "x"]]}), "ab").numbers("b")


def test_a_formula_that_was_never_computed_is_no_blank(tmp_path):
    table = read_table(xlsx(tmp_path / "book", {"Main": [["a", "b"], [1, "=A2*2"]]}), "ab")
    with pytest.raises(InputError, match="formula with no saved value"):
        table.numbers("b", default=0)


def test_one_workbook_holds_a_grid_a_section_a_wing_and_polars(book):
    points, outline = sail_points(), Foil.naca("2412").points

    def lift(slope):
        return [["alpha", "cl", "cd"], *([a, a * slope, 0.01] for a in range(-20, 21, 5))]

    grid = [[i, j, *points[j, i].tolist()] for j, i in np.ndindex(points.shape[:2])]
    wing = [[0, y, 0, 1, y, 0] for y in (-3, 3)]
    file = book(
        {
            "Foil": outline.tolist(),
            "Grid": [list("ijxyz"), *grid],
            "Wing": [[f"{edge}_{axis}" for edge in ("le", "te") for axis in "xyz"], *wing],
            "Weak": lift(0.0),
            "Strong": lift(np.pi**2 / 90),
        }
    )
    assert load_section(file, worksheet="Foil").points == pytest.approx(outline)
    assert surface_of("grid", file=file).points[-1] == pytest.approx(points[-1, -1])
    assert read_polar(file, worksheet="Strong")(np.radians(5))[0] == pytest.approx(np.pi**2 / 18)
    case = case_of("sections", "lifting_line", file=file, polars=str(file), worksheet="Wing")
    case = case.with_overrides({"wind.angle": 0, "wind.alpha": 5})
    weak, strong = (
        fsi_sail.run(case.with_overrides({"surfaces.sail.polar_worksheet": name}))["CL"]
        for name in ("Weak", "Strong")
    )
    assert weak == pytest.approx(0, abs=1e-6)
    thin = {"polars": None, "polar": "thin"}
    thin = fsi_sail.run(case.with_overrides({f"surfaces.sail.{k}": v for k, v in thin.items()}))
    assert strong == pytest.approx(thin["CL"], rel=0.01)


def test_a_workbook_cut_short_is_refused(book, tmp_path):
    for whole in (book({"Main": STRIPES}), CLEAN.with_suffix(".xls")):
        data, file = whole.read_bytes(), tmp_path / f"cut{whole.suffix}"
        for size in range(0, min(len(data), 1500), 37):
            file.write_bytes(data[:size])
            with pytest.raises(InputError):
                read_table(file, ["height"])


def test_the_polar_command_takes_a_worksheet_and_names_unused_columns(book):
    rows = [["x", "y", "cp"], *([x, y, 1] for x, y in Foil.naca("0012").points.tolist())]
    file = book({"Root": Foil.naca("4412").points.tolist(), "Tip": rows})
    arguments = ["polar", str(file), "--worksheet", "Tip", "--re", "1e6", "--alpha", "0"]
    shown = " ".join(CliRunner().invoke(build_app(), arguments).output.split())
    assert "converged 0 0.000" in shown
    assert 'the column "cp" is not used' in shown
