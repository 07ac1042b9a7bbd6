"""Documents with mathematics, as Markdown or LaTeX: the page of `derive`, and the report of proofs.

blocks.py           what a document consists of
to_markdown.py      a document as Markdown for GitHub
to_latex.py         a document as a whole file for pdflatex
marks.py            the marks for mathematics, code and bold in words
characters.py       Unicode characters in LaTeX
latex_words.py      words in LaTeX, wrapped to a width
displays.py         a displayed chain as lines, with the definitions of its named parts
line_breaks.py      where a sum or a product is broken
part_names.py       names for the parts that are too wide or that repeat
extents.py          the estimated width and height of LaTeX
display_printer.py  the terms and factors of a displayed formula in LaTeX
latex_printer.py    a formula as LaTeX on one line
decimals.py         numbers as short decimals
trees.py            rebuilding a formula without evaluating it
"""
