"""What the user states: layers, faces, tables and formulas, held exactly and validated.

The parts of a problem are immutable. They check their arguments when they are built, so the rest
of the package can trust them.

problem, layer, trap_model, block_model, interface, faces, reaction, table
    The public classes. `consistency` checks that they fit together, `conduction` ties a layer's
    conductivity to its capacity, and `representation` writes the reprs.
species
    Each species of a problem as an ordinary problem, and the reactions in each layer. `by_species`
    and `layer_values` store the dicts by name, `species_checks` checks them against the problem's
    species, and `species_parts` picks one species out.
grading, property_values
    The properties of a layer that vary with x, and the check of their values on the layer.
parameters
    Named numbers, and their substitution into the parts of a problem.
units
    The labels of x, t and the quantities.
numbers, functions
    The exact forms in which numbers, and functions of x and t, are stored.
formula
    From text or SymPy to a checked expression. It uses `formula_parser`, `formula_text`,
    `vocabulary`, `operations` and `constants`.
separation
    A source as a sum of products f(x)·g(t).
frozen_map
    The immutable mapping behind parameters, units and values by species.
arguments, argument_types
    The checks and the types that all public arguments share.
"""
