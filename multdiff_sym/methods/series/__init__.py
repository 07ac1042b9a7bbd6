"""The paper's truncated series."""
