"""What a profile puts into the system, and what it adds at points inside the cells."""

from typing import NamedTuple

import numpy as np

from ...numeric.arithmetics import Complexes, Indices, Points, Reals
from ...numeric.linear.tridiagonal import Admittances
from ..layers import Body
from .flowing import FlowingParticular
from .particular import Particular
from .profiles import Profile


class ProfileTerms(NamedTuple):
    """By s and cell: the loads at the two `ends` and their `sizes`. By s: the size of u `inside` a cell held at 0.

    By s and inner point: the activity that a constant profile tends to (`level`), and the particular solution of a
    varying one at the `start` and `stop` of the point's cell and, with its `flow`, at the point (`activity`).
    """

    ends: Complexes
    sizes: Reals
    inside: Reals
    level: Complexes
    start: Complexes
    stop: Complexes
    activity: Complexes
    flow: Complexes


def level_loads(body: Body, admittances: Admittances) -> tuple[Complexes, Complexes]:
    """What a load that raises a stretch to the level 1 puts in at its two ends. A flow takes it to the far one."""
    return (admittances.right, admittances.left) if body.flows else (admittances.left, admittances.right)


class ProfileResponse:
    """A profile, seen from the given points inside the given cells."""

    def __init__(self, profile: Profile, cells: Indices, points: Points, is_initial: bool) -> None:
        self.profile, self.cells, mesh, varying = profile, cells, profile.mesh, profile.varying
        row = np.full(mesh.count, -1)
        row[varying] = every = np.arange(len(varying))
        self.inside = np.flatnonzero(row[cells] >= 0)
        self.rows = row[cells[self.inside]]
        sites = np.concatenate([mesh.cuts[varying], mesh.cuts[varying + 1], points[self.inside]])
        solution = FlowingParticular if profile.body.flows else Particular
        self.particular = solution(profile, np.concatenate([every, every, self.rows]), sites) if varying.size else None
        self.with_traps = is_initial and bool(profile.body.traps)

    def __call__(self, s: Complexes, admittances: Admittances) -> ProfileTerms:
        profile, cells = self.profile, self.cells
        ar, mesh, body, varying = profile.ar, profile.mesh, profile.body, profile.varying
        inverse = 1 / body.rates(s)[:, mesh.layer]
        level, bound = profile.level, np.repeat(profile.bound[None], len(s), axis=0)
        if self.with_traps:
            released = body.traps.term(s, "load")[:, mesh.layer]
            level, bound = level + released, bound + ar.size(released)
        level = inverse * (level * body.to_activity[mesh.layer])
        uptakes = np.stack(level_loads(body, admittances))
        ends = uptakes * level + profile.impulses[:, None]
        inner = ar.zeros((4, len(s), len(cells)))
        if self.particular:
            activity, flow, loss = self.particular(s)
            count = len(varying)
            start, stop, at_points = np.split(activity, [count, 2 * count], axis=1)
            through, (_, _, left, right) = admittances.at(varying).through(start, stop), admittances.at(varying)
            ends[0][:, varying] += left * start + through - flow[:, :count]
            ends[1][:, varying] += right * stop - through + flow[:, count : 2 * count]
            bound[:, varying] *= loss
            inner[:, :, self.inside] = start[:, self.rows], stop[:, self.rows], at_points, flow[:, 2 * count :]
        time, uptakes = ar.size(inverse), ar.size(uptakes)
        crossing = ar.size((mesh.width * body.slowness[mesh.layer]) ** 2)
        if body.flows:  # the particular solution's flux can be as large at either end, and the flow may cross sooner
            uptakes[:, :, varying] = uptakes[:, :, varying].sum(axis=0)
            crossing = ar.size(crossing / (1 + ar.size(body.flow[0][mesh.layer] * mesh.width)))
        sizes = uptakes * (bound * time * body.to_activity[mesh.layer]) + ar.size(profile.impulses)[:, None]
        inside = ar.size(bound * np.where(mesh.infinite, time, np.minimum(time, crossing))).max(axis=1)
        return ProfileTerms(ends, sizes, inside, level[:, cells], *inner)

    def passed_deltas(self, cells: Indices) -> Reals:
        """The deltas at the start of cells, where the flow is wanted just after them: everywhere but on an edge."""
        mesh = self.profile.mesh
        return np.where(cells == mesh.first[mesh.layer[cells]], 0, self.profile.impulses[0, cells])
