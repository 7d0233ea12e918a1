"""From the text of a CSV file to a frame: its rows of cells, and then its header."""
