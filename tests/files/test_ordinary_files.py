"""Files as sailmakers have them: every value is used, or a warning or an error says it was not."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from drawings import case_of, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st

import fsi_sail
from fsi_sail import InputError
from fsi_sail.analysis.design import build
from fsi_sail.files import file_warnings, read_numbers, read_table
from fsi_sail.numerics.arrays import length
from fsi_sail.sections import Foil, load_section, polar, read_polar
from fsi_sail.settings.units import to_si

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
CLEAN = INPUTS / "tables" / "stripes_clean.csv"


def run(name, **overrides):
    case = fsi_sail.load_case(INPUTS / name / "case.toml")
    return fsi_sail.run(
        case.with_overrides({f"surfaces.main.{k}": v for k, v in overrides.items()})
    )


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return save


def test_a_blank_twist_at_the_foot_is_zero():
    blank, zero = run("stripes_blank_foot"), run("stripes_blank_foot", file="with-zero.csv")
    assert blank["force"] == pytest.approx(zero["force"])
    assert abs(blank["side"]) == pytest.approx(523, abs=1)


@pytest.mark.parametrize("heights", [(25, 50, 75), (0.25, 0.5, 0.75), ("25%", "50%", "75%")])
def test_three_photo_stripes_make_a_sail_with_luff_foot_and_head(saved, heights):
    rows = zip(heights, ("2.5,9,42,4", "1.9,10,43,8", "1.1,10.5,45,12"), strict=True)
    file = saved("Stripe,Chord,Camber,Draft,Twist\n" + "".join(f"{h},{r}\n" for h, r in rows))
    with pytest.raises(InputError, match=r"shares of the luff.*foot and head"):
        surface_of("stripes", file=file)
    with pytest.raises(InputError, match="foot: is missing"):
        surface_of("stripes", file=file, luff=9)
    whole = surface_of("stripes", file=INPUTS / "stripes_blank_foot/with-zero.csv", luff=9)
    built = surface_of("stripes", file=file, luff=9, foot=3, head=0.1)
    assert built.points == pytest.approx(whole.points)


def test_stripes_without_chords_get_a_straight_leech(saved):
    file = saved("Stripe,Camber\n25,9\n50,10\n75,11\n")
    assert surface_of("stripes", file=file, luff=9, foot=3, head=0.2).planform_area == (
        pytest.approx(9 * 1.6)
    )


def test_round_heights_from_the_foot_up_are_lengths(saved):
    file = saved("height,chord,depth\n0,20,8\n25,10.5,8\n50,1,8\n")
    area = surface_of("stripes", file=file, unit="ft").planform_area
    assert area == pytest.approx(525 * 0.3048**2)


def test_stripes_that_are_numbered_or_disagree_with_the_case_are_questioned(saved):
    with pytest.raises(InputError, match="stripes' numbers"):
        surface_of("stripes", file=saved("Stripe,Chord,Camber\n1,2.5,9\n2,1.9,10\n3,1.1,11\n"))
    with pytest.raises(InputError, match="foot: differs from the 4 m"):
        surface_of("stripes", file=CLEAN, foot=3)


@pytest.mark.parametrize(
    "name", ["per_cent_chord", "hash_labels", "draft_location", "max_draft", "line_break", "note"]
)
def test_ordinary_stripes_read_like_clean_ones(name):
    with file_warnings() as warnings:
        points = surface_of("stripes", file=CLEAN.with_stem(f"stripes_{name}")).points
    assert points == pytest.approx(surface_of("stripes", file=CLEAN).points)
    assert not warnings


def test_unused_columns_are_named_in_the_result(saved):
    file = saved("alpha,cl,cd,pitch\n-10,-1,0.02,0.1\n0,0,0.01,0.1\n30,1,0.3,0.1\n")
    case = case_of("stripes", "lifting_line", file=CLEAN.with_stem("stripes_misspelt"))
    case = case.with_overrides({"surfaces.sail.polar": str(file)})
    for warnings in (build(case).warnings, fsi_sail.run(case).warnings):
        assert '"Twsit (deg)" is not used' in " ".join(warnings)
        assert '"pitch" is not used' in " ".join(warnings)


def test_a_warning_that_nobody_gathers_is_logged(saved, caplog):
    read_table(saved("a,b\n1,2\n#3,4\n"), "a")
    assert '"b" is not used' in caplog.text
    assert "line 3" in caplog.text


_NAMES = st.sampled_from(["chord", "Twist (deg)", "twsit", "x2", "Re_c", "entry", "", "load kg"])


@settings(max_examples=200)
@given(
    st.lists(_NAMES, max_size=5, unique=True).flatmap(
        lambda n: st.permutations(["height", "depth", *n])
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from(["{}", "{}.5", "{} mm", "{}%", '"{}"']),
    st.sets(st.integers(0, 2), max_size=2),
)
def test_every_column_of_numbers_is_used_or_reported(saved, header, separator, form, blank):
    rows = [
        [
            "" if row in blank and name not in ("height", "depth") else form.format(10 * k + row)
            for k, name in enumerate(header)
        ]
        for row in range(3)
    ]
    file = saved("\n".join(separator.join(row) for row in (header, *rows)))
    with file_warnings() as warnings:
        table = read_table(file, ["height", "depth"], ["chord", "twist", "draft"])
    read = [table.text(name) for name in table.units]
    for k, name in enumerate(header):
        used = [row[k].strip('"') for row in rows] in read
        assert used != ((f'"{name}"' if name else f"number {k + 1}") in " ".join(warnings))


@pytest.mark.parametrize(
    ("name", "reynolds", "cl", "cm"),
    [
        ("cm_quarter", [1e6], 0.6, -0.1),
        ("re_c", [1e5, 1e6], 0.7, 0),
        ("re_comma", [2e5], 0.6, 0),
        ("xflr5", [5e5], 0.65, -0.05),
    ],
)
def test_polars_are_read_as_written(name, reynolds, cl, cm):
    with file_warnings() as warnings:
        table = read_polar(INPUTS / "tables" / f"polar_{name}.csv")
    assert np.exp(table.log_reynolds) == pytest.approx(reynolds)
    assert table(np.radians(4))[[0, 2]] == pytest.approx([cl, cm])
    assert not warnings


@pytest.mark.parametrize(
    "title",
    [
        *("Re = 1,500,000", "Re: 1 500 000", "Re=1.500.000", "Re = 1.500 e 6", "Re 1500k"),
        *("Re_c = 1.5 million", "Re = 1,5 x 10^6", "Reynolds number,1500000,", "RE = 1.5M"),
        *("Re (chord) \u2248 1.5x10\u2076", "naca_Re1500000", "T1_Re1.500_N9\nRe = 1.500 e 6"),
    ],
)
def test_a_title_gives_the_reynolds_number(saved, title):
    table = read_polar(saved(f"{title}\nalpha,cl,cd\n0,0.2,0.01\n4,0.6,0.01\n"))
    assert np.exp(table.log_reynolds) == pytest.approx([1.5e6])


def test_a_reynolds_number_that_varies_with_lift_is_filed_at_the_median(saved):
    title = "2 2 Reynolds number ~ 1/sqrt(CL)\nMach = 0.000 Re = 0.100 e 6"
    table = read_polar(saved(f"{title}\nalpha,cl,cd\n0,0.1,0.01\n2,0.25,0.01\n4,0.4,0.01\n"))
    assert np.exp(table.log_reynolds) == pytest.approx([2e5])


def test_polar_rows_that_are_dropped_or_averaged_are_reported(saved):
    rows = "0,0.2,0.01\n4,0.6,0.01\n4,0.4,0.01\n8,1,0.02\n9,1,-0.1\n"
    with file_warnings() as warnings:
        read_polar(saved(f"alpha,cl,cd\n{rows}"))
    assert "line 6" in warnings[0]
    assert "averaged" in warnings[1]


def test_our_own_polar_is_read_back_without_a_warning(tmp_path):
    file = polar("naca2412", [1e6], [0, 4]).save(tmp_path / "own.csv")
    with file_warnings() as warnings:
        read_polar(file)
    assert not warnings


@pytest.mark.parametrize("name", ["note_after_points", "starts_at_nose"])
def test_aerofoils_with_notes_or_from_the_nose_give_the_clean_file_s_lift(name):
    assert polar(INPUTS / "foils" / f"{name}.dat", [1e6], [4])["cl"] == pytest.approx(
        [0.425], abs=0.002
    )


@pytest.mark.parametrize("form", ["nose", "tail twice", "MSES", "numbered", "header and note"])
def test_an_outline_is_the_same_in_any_order(saved, form):
    points = Foil.naca("4412").points.round(6)
    nose = len(points) // 2
    ordered = {
        "nose": np.vstack([points[nose:], points[: nose + 1]]),
        "tail twice": np.vstack([points[: nose + 1], points[: nose - 1 : -1]]),
    }.get(form, points)
    rows = [f"{k + 1 if form == 'numbered' else ''} {x} {y}" for k, (x, y) in enumerate(ordered)]
    head = {"MSES": "-2 3 -2.5 3.5\n", "header and note": "x y\n"}.get(form, "")
    file = saved(f"foil\n{head}" + "\n".join(rows) + "\n20 nov 2005\nDrawn again, 12% thick")
    assert load_section(file).points == pytest.approx(points)


def test_brackets_round_an_ordinate_are_dropped_only_in_a_printed_table(saved):
    with pytest.raises(InputError, match="line 2"):
        read_numbers(saved("1 0\n0.5 (0.1)\n0 0\n"), "xy").numbers("y")
    table = read_numbers(saved("1 .....\n1 (0.002)\n0 0\n"), "xy")
    assert table.numbers("y").tolist() == [0.002, 0]


def test_a_spoilt_point_is_never_dropped_in_silence(saved):
    with pytest.raises(InputError, match="line 2"):
        read_numbers(saved("1 0\n0.5 0.o1\n0 0\n"), "xy").numbers("y")
    with pytest.raises(InputError, match="line 3"):
        read_numbers(saved("1 0\n0 0\n0.5 (0.1)\n1.0 (0.01)\n"), "xy").numbers("y")
    with file_warnings() as warnings:
        read_numbers(saved("1 0\n0 0\nLower side\n0.5 0.o1\n"), "xy")
    assert "line 4" in warnings[0]


def test_a_square_top_has_the_area_of_its_widths_at_their_true_heights():
    # The ORC's formula puts the widths at these heights, and its trapezia give 33.30 m2.
    heights = np.array([0, 2.936, 5.863, 8.862, 10.536, 11])
    main = fsi_sail.load_case(INPUTS / "square_top" / "case.toml").surfaces["main"]
    luff, leech = main._flat_edges(heights / 11)
    widths = (leech - luff)[:, 0]
    assert widths == pytest.approx([4.2, 3.65, 3.05, 2.25, 1.7, 1.4], abs=1e-3)
    assert (widths[1:] + widths[:-1]) @ np.diff(heights) / 2 == pytest.approx(33.30, abs=0.005)
    # A fair leech lies a little outside them.
    assert run("square_top")["surfaces.main.area"] == pytest.approx(33.30, rel=0.003)


@pytest.mark.parametrize(
    ("text", "inches"),
    [
        *[("31 ft 6 in", 378), ("10' 4\"", 124), ("10'-4 1/2\"", 124.5), ("10ft4in", 124)],
        *[("10\u2032 4\u00bd\u2033", 124.5), ("10.5'", 126), ('3/4"', 0.75), ("-1' 6", -18)],
    ],
)
def test_feet_and_inches_are_read_in_cases_and_tables(saved, text, inches):
    assert to_si(text, "m") == pytest.approx(inches * 0.0254)
    table = read_table(saved(f"a,b\n{text},1\n{text},2\n"), "ab")
    assert table.numbers("a", "m") == pytest.approx([inches * 0.0254] * 2)


@pytest.mark.parametrize(("text", "unit"), [("10' 14\"", "m"), ("10' 4\"", "deg"), ("4 1/2", "m")])
def test_doubtful_feet_and_inches_are_refused(text, unit):
    with pytest.raises(ValueError, match="give a number"):
        to_si(text, unit)


def test_a_case_in_feet_and_inches():
    sail = fsi_sail.load_case(INPUTS / "feet_and_inches/case.toml").surfaces["main"]
    assert (sail.luff, sail.foot) == pytest.approx((9.601, 3.150), abs=5e-4)


def test_certificate_letters_old_and_new():
    jib = build(fsi_sail.load_case(INPUTS / "certificate_letters/case.toml")).surfaces[0]
    clew, peak = jib.points[jib.edge("leech")[[0, -1]]]
    assert length(peak - clew) == pytest.approx(10.1, rel=1e-3)
    assert surface_of("jib", JL=11.2, LPG=3.6, HLE=10.1, panels=[6, 12]).points == (
        pytest.approx(jib.points)
    )
    new = surface_of("mainsail", P=11, E=4.2, MQW=3.6, MHW=2.8, MTW=1.7, MUW=1, MHB=0.2, BAS=1)
    old = surface_of("mainsail", P=11, E=4.2, MGL=3.6, mgm=2.8, MGU=1.7, MGT=1, HB=0.2, BAS=1.5)
    assert old.points == pytest.approx(new.points + np.array([0, 0, 0.5]))
    with pytest.raises(InputError, match="MHW and MGM are one measurement"):
        surface_of("mainsail", P=11, E=4, MHW=2.5, mgm=2.6)
    deck = surface_of("jib", luff=11, foot=4).points[0, 2]
    assert new.points[0, 2] == pytest.approx(deck + 1)


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("kite.sle", "", "Surfplan design.*export"),
        ("stripes.numbers", "PK\x03\x04", "Apple Numbers.*export"),
        ("stripes.csv", "%PDF-1.7", "PDF"),
        ("stripes.xls", "<html><table>", "web page"),
        ("main.saildef", "", 'kind = "sailcut"'),
    ],
)
def test_a_known_format_is_named(saved, name, start, words):
    for kind in ("stripes", "sections"):
        with pytest.raises(InputError, match=words):
            surface_of(kind, file=saved(start, name))


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("stripes", "tables/stripes_line_break.csv"),
        ("polar", "tables/polar_xflr5.csv"),
        ("foil", "foils/starts_at_nose.dat"),
        ("sections", "kite_surfplan/kite.txt"),
        ("sections", "kite_yaml/kite.yaml"),
        ("sections", "wing_avl/wing.avl"),
    ],
)
def test_a_file_cut_short_is_read_or_refused(tmp_path, kind, name):
    file, refused = Path(shutil.copy(INPUTS / name, tmp_path)), 0
    data = file.read_bytes()
    settings = case_of(kind, file=file) if kind in ("stripes", "sections") else None
    read = {"polar": read_polar, "foil": load_section}.get(kind, lambda _: build(settings))
    for size in range(0, len(data), max(len(data) // 80, 1)):
        file.write_bytes(data[:size])
        try:
            with file_warnings():
                read(file)
        except InputError as error:
            assert not isinstance(error, fsi_sail.PluginError)
            refused += 1
    assert refused
