"""The methods "exact" and "search". exact.py chooses between tree/ and tables/, and proof.py holds what they prove.
It may import problem/, tsp/ and support/.
"""
