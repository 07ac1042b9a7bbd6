"""Graded layers: those whose properties vary with x, and shells with a flow.

Such a layer has no closed form. It is cut into cells, each of which is one spectral element (see
`numeric/elements/`), and the system of `laplace/` joins those cells as it joins any others.

    graded_kind.py        the `LayerKind`
    property_fits.py      the user's formulas and tables, as piecewise polynomials
    layer_grading.py      one layer's properties at any points, and the cuts that they need
    least_value.py        the least decay, which limits the growth of stores
    wave_cuts.py          the further cuts that the solution needs at given values of s
    store_poles.py        those that traps and blocks need where the decay varies
    element_response.py   the cells' admittances and loads, and the solution inside them
    series_response.py    a fast path for the same in high precision, by power series in p

The symbols are those of `layers/__init__.py`. A cell has the width h, and A is the area at x. A
*core* is the cell at the centre of a cylinder or a sphere. A *site* is a point inside a cell at
which an answer is wanted.
"""
