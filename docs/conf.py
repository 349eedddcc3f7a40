"""Build the manual as a site: sphinx-build -W --keep-going docs docs/_build"""

import sys
from importlib.metadata import version as installed_version
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "tools"))

project = "fsi-sail"
author = copyright = "the fsi-sail contributors"
version = release = installed_version("fsi-sail")

extensions = ["myst_parser", "sphinxcontrib.katex", "site_extension"]
exclude_patterns = ["_build", "tools"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4  # so that links to headings work as they do on a code host
highlight_language = "text"
smartquotes = False  # A value that is copied from a table must keep its straight quotes.

# KaTeX's script comes with the extension, but its style sheet and fonts would come from the
# network. Browsers draw MathML without them.
katex_options = 'output: "mathml"'
katex_css_path = "site.css"

add_module_names = False
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 90

html_theme = "furo"
html_title = "fsi-sail"
html_static_path = ["tools/site.css", "tools/mathml.js"]
html_css_files = ["site.css"]
html_js_files = ["mathml.js"]
