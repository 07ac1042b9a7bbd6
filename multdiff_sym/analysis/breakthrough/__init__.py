"""The first time at which a quantity reaches a level.

crossing_times
    The entry point, which reads the user's levels and positions.
breakthrough_time
    One crossing. It refines a bracket of the crossing to the digits of the solution.
first_crossing
    The search for that bracket, which marches forward in time.
body_scales
    The time scales of the body and all its species.
search_panels
    The panels of time in which it looks, and its time scales.
panel_samples
    What the samples of one panel show: no crossing, a simple one, or the need to subdivide.
level_gap
    The quantity less the level, with as many digits as its sign needs.
"""
