"""The transfer function of a network's load, which is `laplace/transfer.py` for several species."""

import numpy as np

from ...laplace.fields import Quantity, Request, Response
from ...laplace.loads import Load
from ...laplace.mesh import Mesh
from ...laplace.profiles import Profile
from ...laplace.refinement import in_groups
from ...numeric.arithmetics import Complexes
from ..cells.network_cells import LoadShape
from ..network_loads import NetworkLoad
from ..species_network import Network
from .network_answers import NetworkAnswers
from .network_mesh import NetworkMesh
from .network_system import MeshedLoad


class NetworkTransfer:
    """The `Transfer` of one load to all species.

    Each response has its values by s, species and column, and its size by s and species.
    """

    width = 1  # the caller need not limit the memory for each s, since `in_groups` does

    def __init__(self, network: Network, load: Load, request: Request) -> None:
        assert isinstance(load, NetworkLoad)
        self.network = network
        self.load = load
        self.request = request
        self.profiles = {
            species: Profile(network.bodies[species], part, request)
            for species, part in load.parts.items()
            if part.profiles
        }
        self.stirred = network.short_conductivity(request.fastest)

        is_varying = np.zeros(network.geometry.count, bool)
        for profile in self.profiles.values():
            is_varying[profile.mesh.layer[profile.on_cells.varying]] = True
        cuts = [profile.mesh.cuts for profile in self.profiles.values()]
        # A profile lists the same switches under each of its layers.
        switches = [next(iter(profile.switches.values())) for profile in self.profiles.values()]
        self.meshes = NetworkMesh(network, request.places, cuts, switches, is_varying, self.stirred)
        self._coarsest = self._on(self.meshes.coarsest)

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        is_coarse = self.meshes.is_resolved(s)
        return in_groups(self.network.geometry, s, is_coarse, self._coarsest, self._finer)

    def _finer(self, s: Complexes) -> NetworkAnswers:
        return self._on(self.meshes.finer(s))

    def _on(self, mesh: Mesh) -> NetworkAnswers:
        shape = None
        if self.profiles:
            on_cells = {
                species: profile.on(Mesh(profile.body, [mesh.cuts]))
                for species, profile in self.profiles.items()
            }
            shape = LoadShape(on_cells, is_initial=self.load.signal is None)
        is_spectral = self.meshes.is_spectral
        meshed = MeshedLoad(self.network, mesh, self.load, shape, is_spectral, self.stirred)
        return NetworkAnswers(meshed, self.request)
