"""The tridiagonal system of the body at a value of s, and what profiles add to it."""
