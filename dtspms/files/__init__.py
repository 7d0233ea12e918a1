"""Instances and solutions in files, frames and graphs. The formats are described in docs/files.md.

A CSV file becomes text (text.py), a frame (csv/), and a city (tables/). A user's frame joins at the last step.
pairing.py puts two cities together. Where there are two readings, the reader stops and names an option.
"""
