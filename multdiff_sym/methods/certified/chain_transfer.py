"""The response of a chain to each load, at points s: closed forms in balls, with no series and no stand-in."""

from itertools import groupby
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb

from ...laplace.loads import Load
from ...numeric.arithmetics import Complexes
from ...numeric.linear.tridiagonal import Admittances, EndRow, Tridiagonal
from ...symbolic.bases import Domain
from ...symbolic.conditions import rate, trap_terms
from ...symbolic.responses import admittances, basis
from .chain import Chain, Link, Shape
from .energy import capacity_of
from .rigorous import RIGOROUS, real
from .taylor_profiles import Part, solution

_NO_FACE = EndRow(1, 0, 0)  # for a node that no conductance reaches
_SEALED = EndRow(0, 1, 0)  # the centre of a stirred core


def in_symmetric_form(
    value: Complexes, flow: Complexes, drift: arb, conductivity: arb
) -> tuple[Complexes, Complexes]:
    """u and Q over exp(drift·x), for a solution without a flow whose value and −rⁿ·slope are given."""
    return value, conductivity * (flow + drift * value)


class Transfer:
    """Arrays run over s. Link k has the admittances (conductance, left uptake, right uptake) on z."""

    def __init__(self, chain: Chain, s: Complexes) -> None:
        self.chain, self.s, self.zero = chain, s, np.full(len(s), acb(0))
        self.rates = [
            rate()(RIGOROUS, s, own.decay)[0]
            + sum(trap_terms()(RIGOROUS, s, *trap[:3])[0] for trap in own.traps)
            for own in chain.materials
        ]
        self.roots = [
            np.sqrt(p / own.D + own.drift**2)
            for p, own in zip(self.rates, chain.materials, strict=True)
        ]
        self._ends: dict[tuple[int, sp.Expr], list[Complexes]] = {}
        self.admittances = np.array(
            [self._admittances(k, link) for k, link in enumerate(chain.links)]
        )
        # A lump joins the node that it lies at, through the element after it or else the last.
        self.elements = [k for k, link in enumerate(chain.links) if link.kind != "lump"]
        self.node = np.searchsorted(self.elements, np.arange(len(chain.links) + 1))
        conductance = self.admittances[self.elements, 0].T
        self.system = Tridiagonal(
            Admittances.symmetric(conductance, *self._gathered(self.admittances[:, 1:]))
        )

    def __call__(self, load: Load, shape: Shape) -> tuple[Complexes, Complexes]:
        """z and Q by s and site."""
        chain = self.chain
        loads, at_centre = self._loads(shape, load.signal is None)
        absent = {"left": _SEALED if chain.links[0].kind == "lump" else _NO_FACE, "right": _NO_FACE}
        rows = [chain.rows.get(side, row) for side, row in absent.items()]
        rows = [
            row._replace(known=row.known * (side == load.side))
            for row, side in zip(rows, ("left", "right"), strict=True)
        ]
        state = self.system.solve(rows[0], rows[1], self._gathered(loads))
        z = state.value.T[self.node]
        # What each link takes from the flow at its two ends.
        taken = (
            self.admittances[:, 1] * z[:-1] - loads[:, 0],
            self.admittances[:, 2] * z[1:] - loads[:, 1],
        )
        flows = {
            k: through + taken[0][k]
            for k, through in zip(self.elements, state.through.T, strict=True)
        }
        flows |= {
            k + 1: through - taken[1][k]
            for k, through in zip(self.elements, state.through.T, strict=True)
        }
        for k in range(self.elements[0], len(chain.links)):
            flows.setdefault(k + 1, flows[k] - taken[0][k] - taken[1][k])
        for k in reversed(range(self.elements[0])):
            flows[k] = flows[k + 1] + taken[0][k] + taken[1][k]
        if chain.has_core:
            flows[0], z[0] = (
                self.zero,
                self._centre(z[1], *at_centre) if chain.links[0].kind == "cell" else z[1],
            )
        return z[chain.marks].T, np.array([flows[mark] for mark in chain.marks]).reshape(
            -1, len(self.s)
        ).T

    def _gathered(self, by_link: Complexes) -> tuple[Complexes, Complexes]:
        left, right = by_link[self.elements, 0], by_link[self.elements, 1]
        for k, link in enumerate(self.chain.links):
            if link.kind == "lump":
                target = left[self.node[k]] if self.node[k] < len(left) else right[-1]
                target += by_link[k, 0] + by_link[k, 1]
        return left.T, right.T

    def _basis(self, layer: int, position: sp.Expr) -> list[Complexes]:
        """z and Q of the rising and the falling solution, without their exp(±q·r)."""
        if (layer, position) not in self._ends:
            own = self.chain.materials[layer]
            found = [
                part + self.zero
                for part in basis(self.chain.dimension)(RIGOROUS, self.roots[layer], real(position))
            ]
            carried = (own.drift * real(position - own.anchor)).exp()
            pairs = (
                in_symmetric_form(found[k], found[k + 1], own.drift, own.conductivity)
                for k in (0, 2)
            )
            self._ends[layer, position] = [
                part
                for u, flow in pairs
                for part in (u * (carried * own.factor(position)), flow * carried)
            ]
        return self._ends[layer, position]

    def _admittances(self, index: int, link: Link) -> list[Complexes]:
        if link.kind == "contact":
            return [self.zero + 1 / self.chain.resistances[index], self.zero, self.zero]
        if link.kind == "lump":
            return [self.zero, self.rates[link.layer] * capacity_of(self.chain, link), self.zero]
        domain = Domain(self.chain.dimension, *self._surfaces(link))
        inner, outer = (
            link.start if domain.inner else link.end,
            link.end if domain.outer else link.start,
        )
        fading = (
            self.zero
            if domain.is_infinite
            else np.exp(self.roots[link.layer] * -real(link.end - link.start))
        )
        found = admittances(domain)(
            RIGOROUS, *self._basis(link.layer, inner), *self._basis(link.layer, outer), fading
        )
        return [part + self.zero for part in found]

    def _surfaces(self, link: Link) -> tuple[bool, bool]:
        return self.chain.is_inner(link) or link.end.is_infinite, not link.end.is_infinite

    def _loads(
        self, shape: Shape, is_initial: bool
    ) -> tuple[Complexes, tuple[Complexes, Complexes]]:
        """What each link puts in at its two ends; and for a core the particular z at its centre and at its surface."""
        chain = self.chain
        loads = np.full((len(chain.links), 2, len(self.s)), acb(0))
        at_centre: tuple[Any, Any] = 0, 0
        for k, mass in shape.masses.items():
            loads[k, 0] += mass
        for _, group in groupby(shape.parts, lambda k: id(shape.parts[k])):
            links = list(group)
            part, layer = shape.parts[links[0]], chain.links[links[0]].layer
            own, p = chain.materials[layer], self.rates[layer]
            released = sum(
                trap_terms()(RIGOROUS, self.s, *trap[:3])[1] * trap[3]
                for trap in own.traps
                if is_initial
            )
            level = (self.zero + part.level + released) / p
            if own.is_stirred:
                for k in links:
                    loads[k, 0] += self.admittances[k, 1] * level * own.to_z
                continue
            points = [
                *{edge: 0 for k in links for edge in chain.links[k][2:] if not edge.is_infinite}
            ]
            ends = dict(zip(points, self._particular(part, layer, level, points), strict=True))
            for k in links:
                conductance, left, right = self.admittances[k]
                surfaces = zip(chain.links[k][2:], self._surfaces(chain.links[k]), strict=True)
                (z_a, flow_a), (z_b, flow_b) = (
                    ends[edge] if is_there else (0, 0) for edge, is_there in surfaces
                )
                through = conductance * (z_a - z_b)
                loads[k] = through + left * z_a - flow_a, flow_b - through + right * z_b
                at_centre = (
                    (ends[chain.links[0].start][0], z_b) if k == 0 and chain.has_core else at_centre
                )
        return loads, at_centre

    def _particular(
        self, part: Part, layer: int, level: Complexes, points: list[sp.Expr]
    ) -> list[tuple[Complexes, Complexes]]:
        """z and Q of a particular solution at the points. If they include the centre, it is regular there."""
        chain, own, q = self.chain, self.chain.materials[layer], self.roots[layer]
        radii, n = [real(point) for point in points], chain.dimension
        found = np.array(
            [solution(part, n, p, own.D, own.drift, radii) for p in self.rates[layer]]
        ).transpose(1, 2, 0)
        is_core = n == 2 and chain.has_core and points[0] == chain.links[0].start
        at_zero, pairs = found[0, 0], []
        for point, r, (value, slope) in zip(points, radii, found, strict=True):
            if is_core:  # less the free solution that takes r·u to 0 at the centre
                value, slope = value - (free := at_zero * np.exp(q * -r)), slope + q * free
            if n == 2:
                value, slope = (
                    (slope, self.zero) if r.is_zero() else (value / r, (slope - value / r) / r)
                )
            u = value + level
            pairs.append(
                (
                    u * own.factor(point),
                    (u * (2 * own.drift) - slope) * (own.conductivity * chain.area(point)),
                )
            )
        return pairs

    def _centre(self, outer: Complexes, particular: Complexes, at_surface: Complexes) -> Complexes:
        """z at r = 0, where the rising solution is 1 in a cylinder and 2q in a sphere."""
        link, q = self.chain.links[0], self.roots[0]
        share = (
            np.exp(q * -real(link.end))
            / self._basis(0, link.end)[0]
            * (2 * q if self.chain.dimension == 2 else 1)
        )
        return particular + (outer - at_surface) * share
