"""The four methods, and the inversion that `summed` and `series` share."""
