"""The unified transform method."""
