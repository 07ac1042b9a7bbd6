"""From a transfer function to values in time, to the promised accuracy."""
