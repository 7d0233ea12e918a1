"""The course as a static site: build.py chooses the pages, and Sphinx renders them with the settings in book/."""
