"""The kinds of layer, and what a layer stores.

In the Laplace domain every layer obeys

    p(s)·ū + v·ū_x − D·∇²ū = load,      J = c·v·ū − γ·ū_x,

with the diffusivity D, the conductivity γ, the capacity c = γ/D and the velocity v. The rate p(s)
is s, plus the decay, plus a term for each store, such as a trap.

    kind.py          the interface `LayerKind`, and `registry.py` the list of all kinds
    flat.py, curved.py, flowing.py, stirred.py
                     one kind each; `uniform.py` has what constant coefficients share
    store.py         the interface `Store`; its sorts are `traps.py` and `block_store.py`
    coefficients.py  D, γ, c, v and p(s), in doubles, balls or symbols
    stack.py         all layers of a body, as the default method sees them
    exact_layer.py   one layer in symbols, as `derive` sees it. `store_statement.py` is how a store
                     states its equations there, and `block_formulas.py` has those of blocks

The rest of the package asks these for numbers and formulas. It never asks which kind a layer is.
"""
