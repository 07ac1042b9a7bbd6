"""The kinds of number that an algorithm may work in."""
