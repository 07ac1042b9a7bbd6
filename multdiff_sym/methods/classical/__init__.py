"""Separation of variables."""
