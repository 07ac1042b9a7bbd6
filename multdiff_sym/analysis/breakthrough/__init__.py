"""The first time at which a quantity reaches a level.

breakthrough_time
    The entry point, which refines a bracket of the crossing to the digits of the solution.
first_crossing
    The search for that bracket, which marches forward in time.
search_panels
    The panels of time in which it looks, and its time scales.
panel_samples
    What the samples of one panel show: no crossing, a simple one, or the need to subdivide.
level_gap
    The quantity less the level, with as many digits as its sign needs.
"""
