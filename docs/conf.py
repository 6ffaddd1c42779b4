"""Settings of the site. contributing.md has the command that builds it."""

import sys
from pathlib import Path

import corrlab

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "corrlab"
release = corrlab.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "sphinx_copybutton",
    "generated_pages",
]
exclude_patterns = ["_site"]

# Links to a heading use the anchors that GitHub gives it, so that they work in both places.
myst_heading_anchors = 4
smartquotes = False
# The notebooks' outputs are widgets that need a kernel. The tests run the notebooks instead.
nb_execution_mode = "off"

default_role = "literal"
autodoc_typehints = "none"
autosummary_generate = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"
python_maximum_signature_line_length = 70
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True

html_theme = "furo"
html_title = "corrlab"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
