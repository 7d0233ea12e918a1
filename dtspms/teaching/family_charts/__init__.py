"""The two charts behind ``draw.family_grid``: lines, and a heat map."""
