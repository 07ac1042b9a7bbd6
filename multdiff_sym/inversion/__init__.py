"""From the transforms of `summed` and `series` to values in time."""
