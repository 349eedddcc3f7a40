"""What Sphinx needs to build a site from pages that are written to be read on a code host."""

import re
from pathlib import Path
from typing import Any

import api_reference
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util.docutils import SphinxDirective


class ApiDirective(SphinxDirective):
    """`{api} MODULE` stands for the reference of every public name in that module."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        module = self.arguments[0]
        self.env.note_reread()  # The docstrings may change while the page does not.
        blocks = [f"```{{py:module}} {module}\n```"]
        blocks += map(api_reference.markdown, api_reference.entries(module))
        return self.parse_text_to_nodes("\n\n".join(blocks))


class LinksOutOfTheManual(SphinxTransform):
    """A link to a file elsewhere in the repository downloads it, and one to a folder is text."""

    default_priority = 500  # Exact: any place before Sphinx collects downloads, at 880.

    def apply(self, **_: Any) -> None:
        manual = Path(self.env.srcdir).resolve()
        folder = (manual / self.env.docname).parent
        for link in list(self.document.findall(addnodes.pending_xref)):
            if link.get("reftype") != "myst":
                continue
            name = link["reftarget"].partition("#")[0]
            if link.get("refdomain") == "doc":  # MyST has made it a page's name, with no suffix.
                target = (manual / f"{name}.md").resolve()
            else:
                target = (folder / name).resolve()
            if target.is_dir():
                link.replace_self(link.children)
            elif target.is_file() and not target.is_relative_to(manual):
                path = "/../" + target.relative_to(manual.parent).as_posix()
                link.replace_self(addnodes.download_reference("", *link.children, reftarget=path))


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Make the site's side bar from the links under each heading of the index."""
    if page != app.config.root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        pages = "\n".join(re.findall(r"^\| \[.*?\]\(([\w/]+)\.md\)", section, re.MULTILINE))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("api", ApiDirective)
    app.add_transform(LinksOutOfTheManual)
    app.connect("source-read", add_contents)
    return {"parallel_read_safe": True}
