"""Pictures of solutions, of fits and of comparisons.

views, fit_picture, comparison_picture
    What each kind of picture shows.
picture_positions, timeline
    The positions and the times at which a solution is sampled.
default_ranges
    The times and the depth that are shown unless the caller gives them.
drawn_values
    The values of a solution as they are drawn.
species_panels
    The layout of a picture of several species.
labels
    The words on axes and in legends, with their units.
drawing, comparison_drawing
    From arrays to Matplotlib. Matplotlib is imported only when something is drawn.
"""
