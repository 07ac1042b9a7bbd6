"""The transfer function of a network's load: its cells, joined and solved at given values of s.

network_transfer.py   the entry point, which picks a mesh for each s
network_mesh.py       the cuts of those meshes
network_system.py     the block tridiagonal system that joins the cells of one mesh
network_answers.py    u, the flux and the amounts of all species, from its solution
faded_parents.py      the error of a daughter that is made where its parent has hardly arrived
load_reach.py         the species that stay at exactly 0 behind a stirred layer
"""
