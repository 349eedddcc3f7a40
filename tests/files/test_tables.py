"""The one reader: a table means the same however it was saved."""

import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fsi_sail import InputError
from fsi_sail.files import file_name, file_names, read_numbers, read_table, read_text, write_table

CLEAN = "sail,chord,twist\nGénois,3.65,0\nGénois,1.25,-7.5\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": GERMAN.encode(),
    "quoted commas": 'sail,chord,twist\nGénois,"3,65",0\nGénois,"1,25","-7,5"\n'.encode(),
    "letter case": CLEAN.replace("sail,chord,twist", "SAIL, Chord ,Twist").encode(),
    "blank rows": GERMAN.replace("\n", "\n;;\n\n").encode(),
    "title": ("Chord and twist, June\n\n" + CLEAN).encode(),
    "spaces": CLEAN.replace(",", "   ").encode(),
    "units": "sail,Chord (mm),twist_deg\nGénois,3650,0\nGénois,1250,-7.5°\n".encode(),
    "full width": CLEAN.replace("3.65", "\uff13\uff0e65").encode(),
    "loose accents": CLEAN.replace("\xe9", "e\u0301", 1).encode(),
    "row of units": "sail,chord,twist\n,cm,deg\nGénois,365,0\nGénois,125,-7.5\n".encode(),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_like_a_clean_one(saved, form):
    table = read_table(saved(SAVED[form]), ["sail", "chord", "twist"])
    assert table.text("sail") == ["Génois"] * 2
    assert table.numbers("chord", "m") == pytest.approx([3.65, 1.25])
    assert table.numbers("twist", "deg") == pytest.approx(np.radians([0, -7.5]))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('a,b\n"1,234",2\n', "line 2, column a: 1,234 is ambiguous"),
        ("a,b\n1,5,2,5\n", "line 2: has 4 cells.*semicolons"),
        ("a,b\n1,2\nx,3\n", "line 3, column a: found 'x'"),
        ("a,b\n,2\n", "line 2, column a: is empty"),
        ("a,b\n1e999,2\n", "too large"),
        ("a,b,A\n1,2,3\n", "columns 1 and 3 could both be a"),
        ("a (kg),b\n1,2\n", "unit 'kg' does not fit"),
        ("a,c\n1,2\n", "no column b"),
        ("1,2\n3,4\n", "no header"),
        ("a,b\n", "no rows"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_a_doubtful_table_is_explained(saved, content, words):
    with pytest.raises(InputError, match=f"table.csv.*{words}"):
        read_table(saved(content), "ab").numbers("a", "m")


@pytest.mark.parametrize(
    "rows",
    [
        "1.0 0.5\n0.25 -1e-2",
        "1,0 0,5\n0,25 -0,01",
        "1,.5\n.25,-.01",
        "Y,X,note\n.5,1,a\n-.01,.25,b",
    ],
)
def test_coordinates_need_no_header(saved, rows):
    table = read_numbers(saved(f"NACA 0012\n{rows}\n"), "xy")
    assert table.title == ("NACA 0012",)
    assert [*table.numbers("x"), *table.numbers("y")] == [1, 0.25, 0.5, -0.01]


@settings(max_examples=150)
@given(
    st.binary(max_size=40)
    | st.text('ab0123456789.,;-e%m "\t\n#(', max_size=40).map(lambda rows: f"a,b\n{rows}")
)
def test_any_file_gives_finite_numbers_or_a_clear_error(saved, content):
    for read in (read_table, read_numbers):
        try:
            assert np.isfinite(read(saved(content), "ab").numbers("a", "m")).all()
        except InputError as error:
            assert error.file.endswith("table.csv")


@given(st.lists(st.floats(-1e30, 1e30), min_size=1, max_size=5))
def test_written_numbers_come_back_exactly(tmp_path, numbers):
    path = write_table(tmp_path / "out.csv", ["a"], [[number] for number in numbers])
    assert read_table(path, "a").numbers("a").tolist() == numbers


def test_text_is_never_written_as_a_formula(tmp_path):
    path = write_table(tmp_path / "out.csv", ["name", "x"], [["=1+1", -2.0]])
    assert list(csv.reader(read_text(path).splitlines()))[1] == ["'=1+1", "-2.0"]


@given(st.text(max_size=300) | st.sampled_from(["..", "../up", "/top", "C:\\x", "nul", ""]))
def test_any_name_makes_one_file_inside_its_folder(tmp_path, name):
    path = tmp_path / f"{file_name(name)}.vtu"
    path.touch()
    assert path.resolve().parent == tmp_path.resolve()


def test_names_stay_apart_on_a_disk_that_ignores_letter_case():
    assert len({name.lower() for name in file_names(["Jib", "jib", "a/b", "a%2Fb"]).values()}) == 4


@pytest.mark.parametrize("text", ["load ({})\n20\n", "load_{}\n20\n", "load,b\n20 {},1\n"])
def test_a_table_never_turns_milli_into_mega(tmp_path, text):
    file = tmp_path / "loads.csv"
    file.write_text(text.format("mN"))
    assert read_table(file, ["load"]).numbers("load", "N") == pytest.approx([0.02])
    file.write_text(text.format("mn"))
    with pytest.raises(InputError, match=r"column load.*milli or mega"):
        read_table(file, ["load"]).numbers("load", "N")
