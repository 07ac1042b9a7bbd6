"""Blocks: matter beside a layer's own, into which u diffuses sideways (matrix diffusion).

With the distance y from the middle of a block, and the layer's decay,

    in a block:        w_t = D_b ∇²w − decay·w,   w = u at y = size,   w = 0 at t = 0
    the layer loses:   surface·D_b·w_y at y = size
"""

from dataclasses import dataclass
from math import inf

from ..errors import ProblemError
from ..threads import exclusively
from .argument_types import NumberLike
from .arguments import choice
from .numbers import Number, positive
from .representation import call_text, without_defaults

# The shapes of a block, and of a body. The area of a surface grows as x to the power of the index.
GEOMETRIES = ("slab", "cylinder", "sphere")


@dataclass(frozen=True, init=False, repr=False)
class Blocks:
    """Equal blocks in a layer, into which u diffuses: rock between fractures, beads or fibres.

    Inside a block w_t = diffusivity·∇²w − decay·w, and on its surface w is the layer's u. Blocks
    start empty and decay as their layer does. Their content counts in `trapped` and `amount`.

    Parameters
    ----------
    size : number or "inf"
        The half-width of a slab, or the radius of a cylinder or sphere. Only slabs may be infinite.
    diffusivity : number
        That inside the blocks.
    surface : number
        The blocks' capacity times their area in a unit volume, over the layer's capacity. It is
        zero or positive.
    geometry : {"slab", "cylinder", "sphere"}, default "slab"
        The shape of a block, which need not be that of the body.

    Examples
    --------
    A sphere's volume is its area times a third of its radius. So in the end these hold 3·u.

    >>> from multdiff_sym import Blocks, Inflow, Layer, Problem, solve
    >>> beads = Blocks(size=0.1, diffusivity=0.01, surface=90, geometry="sphere")
    >>> layer = Layer(1, 1, initial=1, blocks=[beads])
    >>> u = solve(Problem([layer], left=Inflow(0), right=Inflow(0)))
    >>> print(f"{u(0.5, 10):.6f} {u.trapped(0.5, 10):.6f}")
    0.250000 0.750000
    """

    size: Number
    diffusivity: Number
    surface: Number
    geometry: str

    @exclusively
    def __init__(
        self,
        size: NumberLike,
        diffusivity: NumberLike,
        surface: NumberLike,
        geometry: str = "slab",
    ) -> None:
        vars(self).update(
            size=positive(size, "size", infinite=True),
            diffusivity=positive(diffusivity, "diffusivity"),
            surface=positive(surface, "surface", zero=True),
            geometry=choice(geometry, "geometry", GEOMETRIES),
        )
        if self.size == inf and self.geometry != "slab":
            raise ProblemError(
                f"size: a {self.geometry} cannot be infinite; give its radius, or make it a slab"
            )

    def __repr__(self) -> str:
        return call_text("Blocks", without_defaults(vars(self), {"geometry": "slab"}))
