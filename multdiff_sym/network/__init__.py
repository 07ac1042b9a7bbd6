"""The transformed problem of several species, which first-order reactions couple.

At each s the vector ū of all species obeys

    ∇·J̄ = c·f − M·ū,      J̄ = c·v·ū − γ·ū_x,

where c is the capacity, v the velocity, γ the conductivity, and f the profile of an initial
condition or a source. Only the matrix M couples the species. Its diagonal holds the losses to
reactions and c·p(s), where p(s) is s plus the decay and the uptake by stores such as traps. Its
other entries hold the gains, with a minus sign.

This folder stands where `laplace/mesh_transfer.py` does for one species. The signals, the inversion
and the precision loop are the same. Its own files state the problem in numbers:

    species_network.py    `Network`: each species' own `Body`, and the reactions between them
    reaction_table.py     the reactions as arrays, and the order in which species are solved for
    network_loads.py      the loads of all species; those with one signal are solved for together
    medium.py             M at given points, and the elimination of immobile species
    lineage.py            the species on which one depends, from which its limits are found

Each subfolder has its own guide, and imports only those above it:

    cells/                the solution within the cells of a mesh
    transfer/             the cells joined into the transfer function of a load
    modes/                where that function is singular, and how fast the species grow or settle

These words are used throughout:

    mobile      A species that diffuses. The others are eliminated at each point.
    group       Species that feed one another, directly or round a cycle.
    stirred     A layer without resistance. It is solved with a huge conductivity, which the
                argument `stirred` holds (`Network.short_conductivity`).
    activity    Θ·ū, where Θ is the product of the partition ratios up to a layer. It is continuous
                across an interface in equilibrium.
    size        The magnitude of the terms that were added to give a value. Its rounding error is
                in proportion to that, however much of them has cancelled.
    ar          The arithmetic: doubles, or balls, which are numbers with a radius of error.
                `ar.binary` converts floats to it, `ar.middles` drops the radii, and adding
                `ar.zeros(1)` makes an array complex.
"""
