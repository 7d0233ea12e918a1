"""Running the notebooks, writing their results, and the site."""

# It may import support/.
