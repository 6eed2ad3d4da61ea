"""Sphinx builds the manual from these pages and the docstrings: `make docs`."""

from chirpcore import __version__

project, release = "chirpcore", __version__
author = copyright = "The chirpcore developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc"]
html_theme, html_title = "furo", "chirpcore"
exclude_patterns = ["_site", "jupyter_execute"]
default_role = "literal"
myst_heading_anchors = 3
autodoc_typehints = "none"
numpydoc_show_class_members = False
nb_execution_mode, nb_execution_raise_on_error, nb_execution_timeout = "force", True, 600
nb_output_stderr = "remove"
