"""The modes of a network: the values of s at which it has a solution exp(st) without any load.

They are the poles of its transform, so a contour must enclose them all. The rightmost one decides
whether there is a steady state, and how soon it is reached.

    network_spectrum.py    what the contours and the steady state ask; it calls the next four
    mode_region.py         the region of the plane of s that holds the modes
    mode_height.py         a bound on their imaginary parts
    network_growth.py      the search for the rightmost mode
    network_stability.py   the test of whether a real s lies above that mode
    network_settling.py    how slowly a network may settle
"""
