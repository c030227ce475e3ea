"""Sphinx's settings. The source is the whole repository, so that its relative links hold."""

from mcesr_widgets import __version__

project = "mcesr-widgets"
release = __version__
extensions = ["myst_parser", "docs.tools.site"]

root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/examples/*.md"]
exclude_patterns = [".*", "site"]
# Quotes and dashes stay as they are typed, as in the repository.
smartquotes = False
highlight_language = "text"

myst_heading_anchors = 4
myst_enable_extensions = ["dollarmath"]
# So that "$5 and $6" and "$5-$6" stay money.
myst_dmath_allow_space = False
myst_dmath_allow_digits = False

html_theme = "furo"
html_title = f"{project} {release}"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_use_index = False
html_show_copyright = False
# A summary has to fetch its page, which a browser refuses to do from file://.
html_show_search_summary = False
