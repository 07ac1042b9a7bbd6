"""The solution within the cells of a network's mesh. There is one solver for each sort of cell.

A solver is made once for all its cells, and is then called with values of s. That gives the
`SolvedCells`: how the flows at their ends follow from ū there. When `transfer/` has found ū at the
ends, `SolvedCells.inside` gives ū and the flux at the *sites*, which are the requested positions
inside the cells, and the amounts.

    network_cells.py      that interface, and the shape of a load on the cells
    uniform_cells.py      the equations of a cell with constant properties and a constant load
    thin_slice.py         their power series, in a slice that is thin enough for it
    slices.py             a finite uniform cell of a slab, from a thin slice that is doubled
    half_spaces.py        an infinite cell, by doubling until nothing changes
    network_elements.py   any other cell, as a spectral element
    series_cells.py       a fast path beside those elements in high precision, by power series
    network_series.py     the choice between that path and the elements

A new solver is listed in `NetworkSystem._batches`.
"""
