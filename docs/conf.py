"""Sphinx settings. Nothing here reaches the network."""

import nx_tropical

project = "nx_tropical"
copyright = "2026, the nx_tropical developers"
release = nx_tropical.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "myst_parser",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build"]
templates_path = ["_templates"]
default_role = "literal"
autodoc_typehints = "none"
numpydoc_show_class_members = False
myst_heading_anchors = 3
sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "ignore_pattern": r"demo\.py",
    "within_subsection_order": "FileNameSortKey",
    "backreferences_dir": "generated/examples",
    "doc_module": ("nx_tropical",),
    "download_all_examples": False,
}

html_theme = "pydata_sphinx_theme"
html_title = "nx_tropical"
html_show_sourcelink = False
html_theme_options = {"secondary_sidebar_items": []}  # the tables need the width
html_sidebars = {"index": []}
