"""The tools of the manual. They are not part of the package.

- `page_runner.py` runs the examples of a page, for the tests and for the pictures.
- `draw.py` regenerates the pictures in `pictures/`.
"""
