"""Sphinx's settings. ``build.py`` gathers the pages that they apply to."""

import re
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import TextLexer
from sphinx.application import Sphinx

import affect

project = "AFFECT"
release = affect.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 3
# The tests run the notebooks, so the site shows their stored outputs.
nb_execution_mode = "off"

autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "AFFECT"
html_show_copyright = False
html_show_sourcelink = False
html_math_renderer = "mathml"


def _write_mathml(writer: Any, node: nodes.Element) -> None:
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    writer.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def _keep_bars(_app: Sphinx, _what: str, _name: str, _obj: Any, _options: Any, lines: Any) -> None:
    """In a docstring |z| is a magnitude, which reStructuredText would take for a substitution."""
    lines[:] = [re.sub(r"(?<![\w|])\|(\w+)\|", r"∣\1∣", line) for line in lines]


def _show_options_as_written() -> None:
    """Sphinx pairs each default with one in the source, which has none for ``**options``."""
    for name in affect.__all__:
        if getattr(function := getattr(affect, name), "__kwdefaults__", None):
            vars(function).pop("__signature__", None)


def setup(app: Sphinx) -> None:
    _show_options_as_written()
    app.add_lexer("csv", TextLexer)
    app.connect("autodoc-process-docstring", _keep_bars)
    # MathML needs no script and no network.
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
