"""The claims and their verdicts as a document to read beside the paper.

contents.py        the whole document
outline.py         its chapters, and the text that belongs to no claim
claim_blocks.py    how one claim is shown
paper_notation.py  formulas in the paper's symbols
judged.py          a claim with its verdict
plain_text.py      its words for a terminal
"""
