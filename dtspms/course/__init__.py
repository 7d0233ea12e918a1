"""Running the notebooks, writing their results, and the site."""
