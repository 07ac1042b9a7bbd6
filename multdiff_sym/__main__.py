"""`python -m multdiff_sym` is the `multdiff` command."""

from .cli import main

main()
