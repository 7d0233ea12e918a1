"""Running the notebooks, writing their results, and the site of hand-outs.
It may import support/.
"""
