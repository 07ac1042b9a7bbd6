"""The transformed problem of several species, which first-order reactions couple.

At each s the vector ū of all species obeys

    ∇·J̄ = c·f − M·ū,      J̄ = c·v·ū − γ·ū_x,

where only the matrix M couples them. Its diagonal holds c·p(s) and the losses to reactions, and its
other entries the gains. This folder stands where `laplace/mesh_transfer.py` does for one species.
The signals, the inversion and the precision loop are the same.

    species_network.py    `Network`: each species' own `Body`, and the reactions between them
    reaction_table.py     the reactions as arrays, and the order in which species are solved for
    network_loads.py      the loads of all species; those with one signal are solved for together
    medium.py             M at given points, and the elimination of immobile species
    uniform_cells.py      the equations of a uniform cell; `thin_slice.py` sums their power series
    slices.py             a uniform cell of a slab, from a thin slice that is doubled
    half_spaces.py        an infinite cell, by doubling until nothing changes
    network_elements.py   any other cell, as a spectral element
    network_series.py     a fast path beside those in high precision, by `series_cells.py`
    network_mesh.py       the cuts that those need
    network_cells.py      what the three sorts of cell have in common
    network_system.py     the block tridiagonal system that joins the cells
    faded_parents.py      the error of a daughter that is made where its parent has hardly arrived
    load_reach.py         the species that stay at exactly 0 behind a stirred layer
    network_answers.py    u, the flux and the amounts of all species, from its solution
    lineage.py            the species on which one depends, from which its limits are found
    network_settling.py   how slowly a network may settle
    network_transfer.py   the transfer function of a load
    network_spectrum.py   what the contours and the steady state need to know of the modes
    mode_region.py        the region that holds them; `mode_height.py` bounds their imaginary parts
    network_growth.py     the rightmost mode; `network_stability.py` tests an s against it
"""
