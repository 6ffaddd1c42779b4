"""Settings of the site. contributing.md has the command that builds it."""

import sys
from pathlib import Path

import corrlab

# The extension is in _site. It takes the list of public names from the tests, which check it.
DOCS = Path(__file__).parent
sys.path[:0] = [str(DOCS / "_site"), str(DOCS.parent)]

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
nitpicky = True  # A reference to a name that has no page is a warning.

# Links to a heading use the anchors that GitHub gives it, so that they work in both places.
myst_heading_anchors = 4
myst_enable_extensions = ["deflist"]  # Only the generated list of commands uses it.
smartquotes = False
# The notebooks' outputs are widgets that need a kernel. The tests run the notebooks instead.
nb_execution_mode = "off"

default_role = "literal"
autodoc_typehints = "none"
autosummary_generate = False
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
add_module_names = False
toc_object_entries_show_parents = "hide"
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True

html_theme = "furo"
html_title = "corrlab"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
