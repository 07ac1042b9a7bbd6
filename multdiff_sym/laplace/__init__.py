"""The transformed problem at a given s: what the default method solves before it inverts.

body.py          a problem's layers, faces and interfaces as numbers
loads.py         its data as loads, each a shape in space times a signal in time
places.py        the positions at which an answer is wanted
mesh.py          the body cut into cells, which are the elements of a tridiagonal system
profiles.py      a load's shape as a polynomial in each cell
transfer.py      the response to one load: Carr and March's series, summed
mesh_transfer.py that response on one mesh; `refinement.py` finds the meshes of graded layers
rounding.py      the size of the terms in that response, for its error estimate
growth.py        the largest eigenvalue, which a contour must pass on the right
initial.py       the answer at t = 0, where no transform is needed
expansion_at_zero.py
                 the behaviour as t → ∞, with `settling.py` and `signal_limits.py`
higher_orders.py that expansion to any order, for the moments
fields.py        the types that methods and inversions exchange
"""
