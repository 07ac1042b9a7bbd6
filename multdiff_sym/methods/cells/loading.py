"""What a profile puts into the ladder, and what it adds at points inside the cells."""

from typing import NamedTuple

import numpy as np

from ...numeric.arithmetic import Array
from ...numeric.ladder import Ports
from .particular import Particular
from .profiles import Profile


class Loads(NamedTuple):
    """By s and cell: the loads at the two `ends` and their `sizes`. By s: the size of u `inside` a cell held at 0.

    By s and inner point: the potential that a constant profile tends to (`level`), and the particular solution of a
    varying one at the `start` and `stop` of the point's cell and, with its `flow`, at the point (`potential`).
    """

    ends: Array
    sizes: Array
    inside: Array
    level: Array
    start: Array
    stop: Array
    potential: Array
    flow: Array


class Loading:
    """A profile, seen from the given points inside the given cells."""

    def __init__(self, profile: Profile, cells: Array, points: Array) -> None:
        self.profile, self.cells, mesh, shaped = profile, cells, profile.mesh, profile.shaped
        row = np.full(mesh.count, -1)
        row[shaped] = every = np.arange(len(shaped))
        self.varying = np.flatnonzero(row[cells] >= 0)
        self.rows = row[cells[self.varying]]
        sites = np.concatenate([mesh.cuts[shaped], mesh.cuts[shaped + 1], points[self.varying]])
        self.particular = Particular(profile, np.concatenate([every, every, self.rows]), sites) if shaped.size else None

    def __call__(self, s: Array, roots: Array, ports: Ports) -> Loads:
        profile, cells = self.profile, self.cells
        ar, mesh, body, shaped = profile.ar, profile.mesh, profile.body, profile.shaped
        inverse = 1 / (s[:, None] + body.decay[mesh.layer])
        level = inverse * (profile.level * body.potential[mesh.layer])
        shunts = np.stack([ports.left, ports.right])
        ends = shunts * level + profile.sudden[:, None]
        bound = np.repeat(profile.bound[None], len(s), axis=0)
        inner = ar.zeros((4, len(s), len(cells)))
        if self.particular:
            potential, flow, loss = self.particular(roots)
            count = len(shaped)
            start, stop, at_points = np.split(potential, [count, 2 * count], axis=1)
            link, left, right = ports.at(shaped)
            through = link * (start - stop)
            ends[0][:, shaped] += left * start + through - flow[:, :count]
            ends[1][:, shaped] += right * stop - through + flow[:, count : 2 * count]
            bound[:, shaped] *= loss
            inner[:, :, self.varying] = start[:, self.rows], stop[:, self.rows], at_points, flow[:, 2 * count :]
        time = ar.size(inverse)
        sizes = ar.size(shunts) * (bound * time * body.potential[mesh.layer]) + ar.size(profile.sudden)[:, None]
        crossing = ar.size(mesh.width**2 / body.diffusivity[mesh.layer])
        inside = ar.size(bound * np.where(mesh.tail, time, np.minimum(time, crossing))).max(axis=1)
        return Loads(ends, sizes, inside, level[:, cells], *inner)

    def passed_deltas(self, cells: Array) -> Array:
        """The deltas at the start of cells, where the flow is wanted just after them: everywhere but on an edge."""
        mesh = self.profile.mesh
        return np.where(cells == mesh.first[mesh.layer[cells]], 0, self.profile.sudden[0, cells])
