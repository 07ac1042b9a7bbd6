"""The transfer function of a load: the method of Carr and March, with the series (35) summed.

A load is one cause of diffusion: unit data on a face, or a profile f(x), which is an initial
condition or the shape of a source. Its transfer function is the Laplace transform of the response
to it. The paper's eigenfunction series is replaced by its sum, the exact solution in each cell.

`mesh_transfer` works it out on one mesh. That is all for layers with closed forms. A graded layer
needs more cells as |s| grows, so `refinement` then groups the values of s by the mesh they need.
"""

from ..numeric.arithmetics import Complexes, Points
from ..threads import cached_property
from .body import Body
from .fields import Quantity, Request, Response
from .loads import Load
from .mesh import Mesh
from .mesh_transfer import MeshTransfer
from .profiles import Profile
from .refinement import finer_cuts, in_groups, is_resolved


class SummedTransfer:
    """The `Transfer` of one load, at the places of the request.

    Attributes
    ----------
    mesh
        The coarsest one, which the load and the layers need at any s.
    width
        About how many numbers it holds for each s. With graded layers `refinement` limits the
        memory itself, and takes all values of s at once, so that each mesh is made only once.
    """

    def __init__(self, body: Body, load: Load, request: Request) -> None:
        self.body = body
        self.load = load
        self.request = request
        self.profile = Profile(body, load, request) if load.profiles else None
        self.mesh = self.profile.mesh if self.profile else Mesh(body, [])
        self.width = 1 if body.layers.gradings else self._coarsest.width

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        """The response of u, and of each other quantity of the request, at these values of s."""
        if not self.body.layers.gradings:
            return self._coarsest(s)
        return in_groups(self.body, s, is_resolved(self.mesh, s), self._coarsest, self._finer)

    @cached_property
    def _coarsest(self) -> MeshTransfer:
        return self._on(self.mesh)

    def _finer(self, s: Complexes) -> MeshTransfer:
        """That on a mesh which is fine enough for these values of s."""
        switches: dict[int, Points] = self.profile.switches if self.profile else {}
        return self._on(Mesh(self.body, finer_cuts(self.mesh, s, switches)))

    def _on(self, mesh: Mesh) -> MeshTransfer:
        profile = self.profile.on(mesh) if self.profile else None
        return MeshTransfer(mesh, self.load, profile, self.request)
