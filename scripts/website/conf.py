"""Sphinx's settings, and what the site adds to it, such as mathematics in MathML."""

import re
from typing import Any

from docutils import nodes
from math_core import LatexError, LatexToMathML
from numpydoc.xref import DEFAULT_LINKS
from sphinx.util import logging

from scripts.website.reference import full_names

project = html_title = "stvlab"
language = "en"
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"
smartquotes = False  # quoted options get copied into code

default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "alphabetical"
autosummary_generate = numpydoc_show_class_members = False
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"
# numpydoc's own aliases lead to other sites, whose inventories would have to be fetched.
numpydoc_xref_aliases = {word: word for word in DEFAULT_LINKS} | full_names()
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["site.css", "outputs.css"]
html_js_files = ["outputs.js", "site.js"]
html_favicon = "static/icon.svg"
html_math_renderer = "mathml"
html_copy_source = html_show_copyright = html_domain_indices = html_use_index = False
pygments_style, pygments_dark_style = "a11y-light", "a11y-dark"
html_theme_options = {
    f"{mode}_css_variables": {
        f"color-brand-{use}": colour for use in ("primary", "content", "visited")
    }
    for mode, colour in {"light": "#0067a3", "dark": "#6cbcf0"}.items()
}


def _write_math(translator: Any, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    try:
        mathml = LatexToMathML().convert_with_local_state(node.astext(), displaystyle=is_block)
    except LatexError as error:
        logging.getLogger(__name__).warning(str(error), location=node)
        raise nodes.SkipNode from None
    # A span, since a formula may be displayed in the middle of a paragraph.
    translator.body.append(f'<span class="stv-formula">{mathml}</span>' if is_block else mathml)
    raise nodes.SkipNode


def _number_references(
    app: Any, what: str, name: str, thing: Any, _: Any, lines: list[str]
) -> None:
    """Every docstring has a footnote [1] of its own, and a page has many docstrings."""
    lines[:] = [re.sub(r"^\.\. \[(\d)\]", r"\1.", line).replace("]_", "]") for line in lines]


def _mark_wordy_cells(app: Any, document: nodes.document) -> None:
    """A phone would squeeze a sentence to a word a line, but a table of short words should fit."""
    for cell in document.findall(nodes.entry):
        if len(cell.astext()) > 60:
            cell["classes"].append("stv-wordy")


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (_write_math, None), (_write_math, None))
    app.connect("doctree-read", _mark_wordy_cells)
    app.connect("autodoc-process-docstring", _number_references, priority=400)
