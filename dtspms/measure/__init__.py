"""Running methods and rating them: solve, ratios, worst cases, and sweeps with their checkpoints."""

# It may import the algorithms and all that they may.
