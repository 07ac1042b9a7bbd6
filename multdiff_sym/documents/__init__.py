"""Documents with mathematics, as Markdown or LaTeX: the page of `derive`, and the report of proofs.

blocks.py    what a document consists of
"""
