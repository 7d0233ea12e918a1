"""Instances and solutions in files, frames and graphs. The formats are described in docs/files.md."""
