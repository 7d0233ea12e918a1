"""How instances, solutions and reports show themselves in a notebook, with no plotting library.

Those classes call this code from ``_repr_html_``, so it imports them only as types.
"""
