"""Running methods and rating them: solve, ratios, worst cases, and sweeps with their checkpoints."""
