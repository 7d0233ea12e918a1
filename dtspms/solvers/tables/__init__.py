"""The exact method for any distances. bands.py explains it, and loops.py has its compiled loops."""
