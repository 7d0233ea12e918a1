"""Sphinx's settings for the site."""

project = "dtspms"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.githubpages",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "dtspms.course.site.sphinx_hooks",
    "dtspms.course.site.sphinx_reference",
    "dtspms.course.site.sphinx_search",
]

myst_enable_extensions = ["amsmath", "dollarmath", "strikethrough", "tasklist"]
# In Jupyter these are plain text.
myst_disable_syntax = ["front_matter", "myst_block_break", "myst_line_comment", "myst_role", "myst_target"]
myst_all_links_external = True  # the hooks resolve them
myst_dmath_double_inline = True
myst_heading_anchors = 6
nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
smartquotes = False
highlight_language = "none"
# A notebook may skip a level of headings, and hold code or outputs of any kind.
suppress_warnings = ["myst.header", "myst.strikethrough", "misc.highlighting_failure", "mystnb.unknown_mime_type"]

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_use_ivar = True  # a line for each field
default_role = "py:obj"
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_title = "The Double TSP with Multiple Stacks"
html_theme_options = {
    "home_page_in_toc": True,
    "navbar_persistent": [],  # this would be a second search box
    "footer_content_items": [],
    "article_header_end": ["download.html", "article-header-buttons.html"],
    "use_download_button": False,
    "use_fullscreen_button": False,
}
html_context = {"default_mode": "auto"}
html_math_renderer = "mathml"
html_copy_source = False
html_use_index = False
html_domain_indices = False
html_show_search_summary = False  # a page that was opened from a folder may not fetch another
html_static_path = ["static"]
html_css_files = ["site.css"]
html_js_files = ["print.js", "reading.js"]
templates_path = ["templates"]
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True
