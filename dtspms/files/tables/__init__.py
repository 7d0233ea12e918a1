"""From a frame to a city: layouts.py says whether it holds points, a list of distances or a matrix."""
