"""Linear systems: tridiagonal ones in any arithmetic, and banded ones in doubles."""
