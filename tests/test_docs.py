"""The manual keeps up with the code. tests/test_manual_blocks.py runs its examples."""

import json
import re
import runpy
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

import pytest
import settings_page
from manual_pages import DOCS, PAGES, ROOT, name_of, prose_of, text_of

import fsi_sail

API = runpy.run_path(str(DOCS / "tools" / "api_reference.py"))
MODULES = API["public_modules"]()
API_PAGES = [page for page in PAGES if page.parent.name == "api"]
# The last surname and the year of "Veiga's (2006)", "(Drela and Giles 1987)" and the like.
CITATION = re.compile(
    r"\b([A-Z][a-zé]+(?:[A-Z][a-z]+)?)(?: et al\.| and others)?(?:'s)?,? "
    r"(?:\((?=\d{4}[),;])|(?=\d{4}[),;:.]))(1[89]\d\d|20[0-2]\d)(?![.,]\d)"
)


def test_the_settings_page_is_up_to_date(fresh_registry):
    assert text_of(settings_page.PAGE) == settings_page.text(), "run tests/settings_page.py"


def test_the_index_lists_every_page_once():
    listed = re.findall(r"^\| \[.*?\]\((.*?)\)", text_of(DOCS / "index.md"), re.MULTILINE)
    pages = [page.relative_to(DOCS).as_posix() for page in PAGES if page.is_relative_to(DOCS)]
    assert sorted([*listed, "index.md"]) == sorted(pages), "give each page a row in docs/index.md"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"\$\$.*?\$\$|\$[^$\n]*\$|`[^`\n]*`", "", prose_of(page), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", prose_of(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles]


def test_every_formula_parses():
    """The site draws formulas in the browser, so its build would not notice a broken one."""
    katex = Path(pytest.importorskip("sphinxcontrib.katex").__file__).with_name("katex.min.js")
    if not shutil.which("node"):
        pytest.skip("KaTeX needs Node.js")
    formulas = [["a broken one", r"\frac{1"]]
    for page in PAGES:
        prose = re.sub(r"`[^`\n]*`", "", prose_of(page))
        found = re.findall(r"\$\$(.*?)\$\$|\$([^$]+)\$", prose, re.DOTALL)
        formulas += [[name_of(page), display or inline] for display, inline in found]
    script = """
        const katex = require(process.argv[1]);
        for (const [page, tex] of JSON.parse(require("fs").readFileSync(0, "utf8"))) {
            try { katex.renderToString(tex, {displayMode: true}); }
            catch (error) { console.log(page + ": " + error.message.replaceAll("\\n", " ")); }
        }"""
    options = {"input": json.dumps(formulas), "encoding": "utf-8"}
    first, *others = subprocess.check_output(["node", "-e", script, katex], **options).splitlines()
    assert first.startswith("a broken one")
    assert others == []


def test_the_python_page_lists_every_name_of_the_package():
    listed = re.findall(r"`(\w+)`", text_of(DOCS / "python.md"))
    assert [name for name in fsi_sail.__all__ if name not in listed] == []
    assert all(callable(getattr(fsi_sail, name)) for name in fsi_sail.__all__)


def test_the_api_reference_has_every_module_that_the_python_page_calls_public():
    shown = [m for page in API_PAGES for m in re.findall(r"```\{api\} (\S+)", text_of(page))]
    assert sorted(shown) == sorted(MODULES)
    page = text_of(DOCS / "python.md")
    promised = {*re.findall(r"^\| \[`(fsi_sail[\w.]*)`\]", page, re.MULTILINE), "fsi_sail"}
    promised |= {f"fsi_sail_plugins.{m}" for m in re.findall(r"`((?:aero|structure)\.\w+)`", page)}
    assert promised == set(MODULES)


@pytest.mark.parametrize("module", MODULES)
def test_a_written_page_mentions_every_public_name(module):
    prose = "\n".join(prose_of(page) for page in PAGES if page not in API_PAGES)
    mentioned = set(re.findall(r"`@?(\w+)(?:\([^`]*\))?`", prose))
    assert [entry.name for entry in API["entries"](module) if entry.name not in mentioned] == []


@pytest.mark.parametrize("module", MODULES)
def test_every_public_name_method_and_property_has_a_docstring(module):
    entries = API["entries"](module)
    bare = [entry.name for entry in entries if not entry.doc]
    for entry in entries:
        members = (member for member in entry.members if member.role != "attribute")
        bare += [f"{entry.name}.{member.name}" for member in members if not member.doc]
    assert entries
    assert bare == []


def test_the_api_reference_leaves_out_no_member_of_a_public_class():
    entries = {
        getattr(import_module(module), entry.name): entry
        for module in MODULES
        for entry in API["entries"](module)
        if entry.role in ("class", "exception")
    }
    missing = []
    for cls, entry in entries.items():
        shown = {m.name for base in cls.__mro__ if base in entries for m in entries[base].members}
        ours = [base for base in cls.__mro__ if base.__module__.startswith("fsi_sail")]
        names = {name for base in ours for name in vars(base) if not name.startswith("_")}
        missing += [f"{entry.name}.{name}" for name in names - shown - {"model_config"}]
    assert missing == []


def test_the_api_reference_shows_signatures_aliases_and_settings_as_they_are_written():
    plugin = {entry.name: entry for entry in API["entries"]("fsi_sail.plugin")}
    assert plugin["cross"].signature == "(a: Floats, b: Floats) -> Floats"
    assert "case file" in plugin["InputFile"].doc
    assert "| `panels` |" in plugin["SurfaceKind"].table
    assert {"build", "size"} <= {member.name for member in plugin["SurfaceKind"].members}
    doc = "Add.\n\nArgs:\n    a: The first,\n        in m.\n\nReturns:\n    The sum: a + 1."
    text = API["markdown"](API["Entry"]("function", "add", "(a)", doc))
    assert "**Parameters**\n\n- `a`: The first,\n    in m." in text
    assert "**Returns**\n\nThe sum: a + 1." in text


def citations(text):
    return set(CITATION.findall(re.sub(r"\s*\n[\s#]*", " ", text)))


def test_citations_are_recognised_in_each_form():
    text = """Veiga's (2006) rule (Drela and
    # Giles 1987), Poland and others (2025), (Bergou et al. 2006), Young 1935 MPa, Re 2000.5."""
    found = {("Veiga", "2006"), ("Giles", "1987"), ("Poland", "2025"), ("Bergou", "2006")}
    assert citations(text) == found


def test_every_work_that_the_manual_or_the_code_cites_is_in_the_bibliography():
    works = re.findall(r"^- \*\*(.*?) \((\d{4})\)\.\*\*", text_of(DOCS / "bibliography.md"), re.M)
    known = {(name, year) for names, year in works for name in re.findall(r"\w+", names)}
    sources = [*ROOT.glob("fsi_sail/**/*.py"), *ROOT.glob("plugins/**/*.py")]
    files = [*PAGES, *sources, *ROOT.glob("configs/*.toml")]
    missing = {name_of(file): citations(text_of(file)) - known for file in files}
    assert {file: cited for file, cited in missing.items() if cited} == {}
