"""The exact solution through a whole body of

    ∇²u − 2m·u_x − (q² − m²)·u = −load,

which is its steady state or its Laplace transform. In the code `ratio` is q², and `drift` is
m = v/2D. The body is cut into stretches in which the load is smooth, and in each of them

    u = A f_1 + B f_2 + p.

`closed_forms` finds f_1, f_2 and p. `stretch` holds them with their fluxes, and `sweep` finds A and
B from the conditions on the faces and interfaces.
"""

from .closed_forms import forced_solution, free_solutions
from .stretch import Stretch, stirred
from .sweep import Relation, Tidy, bounded_relation, combination, face_relation, joined

__all__ = [
    "Relation",
    "Stretch",
    "Tidy",
    "bounded_relation",
    "combination",
    "face_relation",
    "forced_solution",
    "free_solutions",
    "joined",
    "stirred",
]
