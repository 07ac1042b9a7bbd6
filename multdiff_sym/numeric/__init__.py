"""Numerical tools that know nothing of diffusion."""
