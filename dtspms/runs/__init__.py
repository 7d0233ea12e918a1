"""Long jobs: sweeps with their checkpoints, and notebook runs with the pages made from them.
It may import everything but cli.
"""
