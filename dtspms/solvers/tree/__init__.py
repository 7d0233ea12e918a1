"""The exact method for minimisation on nearly metric distances. Read rounds.py first."""
