"""The body as a chain of links in the symmetric form, in which z = Θ·exp(−∫v/D dx)·u and the flow is Q = rⁿ·J.

With the weight W = rⁿ·u/z, the transformed equation is  p·c·W·z − (γ·W·z')' = c·W·(z/u)·f,  and Q = −γ·W·z'.
Across a contact Q is continuous, and z falls by a resistance times Q.
"""

from bisect import bisect_left
from collections.abc import Iterable
from math import inf
from typing import Literal, NamedTuple

import sympy as sp
from flint import arb

from ...errors import located
from ...laplace.loads import Load
from ...model.formula import x
from ...model.layer import Layer
from ...model.numbers import symbolic
from ...model.problem import GEOMETRIES, Problem, conditions, edges_of
from ...numeric.linear.tridiagonal import EndRow
from ...symbolic.conditions import face_row, flow_constants, interface_row
from .exact_pieces import pieces_of
from .rigorous import BY_SIZE, RIGOROUS, in_order, no_proof, real, sign
from .taylor_profiles import Part, parts_of


class Site(NamedTuple):
    """An exact position in a layer. On a delta, `side` says which side of it is meant."""

    layer: int
    position: sp.Expr
    side: str


class Material(NamedTuple):
    """A layer's numbers. A stirred one has those of D = 1, and `to_z` is z/u at `anchor`."""

    D: arb
    conductivity: arb
    capacity: arb
    drift: arb
    decay: arb
    traps: list[list[arb]]  # capture, release, decay and initial
    is_stirred: bool
    anchor: sp.Expr
    to_z: arb

    def factor(self, position: sp.Expr) -> arb:
        """z/u."""
        return self.to_z * (-2 * self.drift * real(position - self.anchor)).exp()


class Link(NamedTuple):
    """A "cell" of a layer; a "contact" after it; or a "lump", which resists nothing: a stirred cell, or a delta."""

    kind: Literal["cell", "contact", "lump"]
    layer: int
    start: sp.Expr
    end: sp.Expr


class Shape(NamedTuple):
    """A load's profiles: the part in each link that has one, and the masses of its deltas by link."""

    parts: dict[int, Part]
    masses: dict[int, arb]


class Chain:
    """The `links`, cut at all the sites and wherever a profile changes. Site k lies before link `marks[k]`."""

    def __init__(self, problem: Problem, loads: list[Load], sites: list[Site], fit: float) -> None:
        self.problem, self.dimension, self.edges = (
            problem,
            GEOMETRIES.index(problem.geometry),
            edges_of(problem),
        )
        self.has_core = self.dimension > 0 and problem.left is None
        self.materials: list[Material] = []
        self.resistances: dict[int, arb] = {}  # by link
        self.links: list[Link] = []
        self.shapes = [Shape({}, {}) for _ in loads]
        self.marks = [0] * len(sites)
        by_layer: dict[int, list[int]] = {}
        for index, site in enumerate(sites):
            by_layer.setdefault(site.layer, []).append(index)
        to_z = arb(1)
        for index, layer in enumerate(problem.layers):
            self.materials.append(material := _material(layer, self.edges[index : index + 2], to_z))
            self._add_layer(index, loads, {k: sites[k] for k in by_layer.get(index, ())}, fit)
            for interface in problem.interfaces[index : index + 1]:
                edge, contact = (
                    self.edges[index + 1],
                    (symbolic(interface.partition), 1 / symbolic(interface.transfer)),
                )
                ratio, resistance = interface_row()(RIGOROUS, *map(real, contact))
                to_z = material.factor(edge) * ratio
                if interface.transfer != inf:
                    self.resistances[len(self.links)] = (
                        resistance * material.factor(edge) / self.area(edge)
                    )
                    self.links.append(Link("contact", index, edge, edge))
        self.rows = {side: self._row(side) for side in conditions(problem)}
        if not any(
            link.kind == "contact" or (link.kind == "cell" and self.is_inner(link))
            for link in self.links
        ):
            raise no_proof("a body that is stirred throughout")

    def area(self, position: sp.Expr) -> arb:
        return real(position) ** self.dimension

    def is_inner(self, link: Link) -> bool:
        """Whether the link has two surfaces: it is neither the core nor the far part of an infinite layer."""
        return not (
            link.start.is_infinite
            or link.end.is_infinite
            or (self.has_core and link is self.links[0])
        )

    def _add_layer(self, index: int, loads: list[Load], sites: dict[int, Site], fit: float) -> None:
        start, end = self.edges[index : index + 2]
        is_stirred, found = (
            self.materials[index].is_stirred,
            list[tuple[list[Part], dict[sp.Expr, sp.Expr]]](),
        )
        for load in loads:
            with located(f"layer {index + 1}: {load.name}"):
                pieces, impulses = (
                    pieces_of(load.profiles[index], x, start, end)
                    if index in load.profiles
                    else ([], {})
                )
                # At t > 0 an initial step or delta acts as its mean does; a source's would not, on the flux inside.
                is_uneven = load.signal is not None and (len(pieces) > 1 or impulses)
                if is_stirred and (is_uneven or any(piece.formula.has(x) for piece in pieces)):
                    raise no_proof("a profile that varies in a stirred layer")
                if self.has_core and any(sign(point) == 0 for point in impulses):
                    raise no_proof("a DiracDelta at r = 0")
                found.append(
                    (
                        [part for piece in pieces for part in parts_of(piece, self.dimension, fit)],
                        impulses,
                    )
                )
        deltas = [point for _, impulses in found for point in impulses]
        ends = (edge for parts, _ in found for part in parts for edge in part[:2])
        cuts = in_order(
            _finite([start, end, *deltas, *ends, *(site.position for site in sites.values())])
        )
        # An infinite layer or a core gets one finite cell at least. Any width will do.
        width = (
            sp.sqrt(symbolic(self.problem.layers[index].diffusivity))
            if len(cuts) == 1
            else cuts[-1] - cuts[0]
        )
        cuts = (
            [cuts[0] - width] * (start.is_infinite and len(cuts) == 1)
            + cuts
            + [cuts[-1] + width] * (end.is_infinite and len(cuts) == 1)
        )
        cuts = (
            [cuts[0], cuts[1] / 2, cuts[1]]
            if self.has_core and index == 0 and len(cuts) == 2
            else cuts
        )
        lumped, before, after, cells = (
            {bisect_left(cuts, BY_SIZE(point), key=BY_SIZE) for point in deltas},
            [],
            [],
            {},
        )
        for k, (low, high) in enumerate(zip([start, *cuts], [*cuts, end], strict=True), -1):
            if k >= 0:
                before.append(len(self.links))
                self.links += [Link("lump", index, low, low)] * (k in lumped)
                after.append(len(self.links))
            if 0 <= k < len(cuts) - 1 or low.is_infinite or high.is_infinite:
                cells[k] = len(self.links)
                self.links.append(Link("lump" if is_stirred else "cell", index, low, high))

        def place(point: sp.Expr) -> int:
            return (
                (-1 if point == -sp.oo else len(cuts))
                if point.is_infinite
                else bisect_left(cuts, BY_SIZE(point), key=BY_SIZE)
            )

        for shape, (parts, impulses) in zip(self.shapes, found, strict=True):
            shape.parts.update(
                {
                    cells[k]: part
                    for part in parts
                    for k in range(place(part.start), place(part.end))
                }
            )
            for point, mass in impulses.items():
                link = before[place(point)]
                shape.masses[link] = shape.masses.get(link, 0) + real(mass) * self.materials[
                    index
                ].capacity * self.area(point)
        for number, (_, position, side) in sites.items():
            # A delta on an edge lies inside its layer.
            k, is_first, is_last = (
                place(position),
                *(not edge.is_infinite and not sign(position - edge) for edge in (start, end)),
            )
            self.marks[number] = (
                before[k] if is_first or (side == "left" and not is_last) else after[k]
            )

    def _row(self, side: str) -> EndRow:
        """value·z + inflow·(Q inwards) = known·(the face's function), where neither factor is negative."""
        end, face = -(side == "right"), conditions(self.problem)[side]
        layer, material, edge = self.problem.layers[end], self.materials[end], self.edges[end]
        D, conductivity = _conduction(layer)
        carrying = (
            0
            if face.is_of_flux
            else flow_constants().at(D, conductivity, symbolic(layer.velocity))[1]
        )
        of_u, of_flux = face_row(side, True).at(
            symbolic(face.a), symbolic(face.b), conductivity, carrying
        )
        if sign(of_u) < 0:
            raise no_proof(
                f"a flow that enters through the {side} face with a condition on the gradient"
            )
        inflow = real(-of_flux if end else of_flux) / self.area(edge)
        return EndRow(
            real(of_u) * sign(of_u) / material.factor(edge), inflow, real(symbolic(face.gain))
        )


def _finite(points: Iterable[sp.Expr]) -> list[sp.Expr]:
    return [point for point in points if not point.is_infinite]


def _conduction(layer: Layer) -> tuple[sp.Expr, sp.Expr]:
    if layer.diffusivity == inf:
        return sp.S.One, symbolic(layer.capacity)
    return symbolic(layer.diffusivity), symbolic(layer.conductivity)


def _material(layer: Layer, span: list[sp.Expr], to_z: arb) -> Material:
    (D, conductivity), velocity = map(real, _conduction(layer)), real(symbolic(layer.velocity))
    traps = [
        (
            trap.capture,
            trap.release,
            layer.decay if trap.decay is None else trap.decay,
            trap.initial,
        )
        for trap in layer.traps
    ]
    return Material(
        D,
        conductivity,
        conductivity / D,
        flow_constants()(RIGOROUS, D, conductivity, velocity)[0],
        real(symbolic(layer.decay)),
        [[real(symbolic(each)) for each in trap] for trap in traps],
        layer.diffusivity == inf,
        _finite(span)[0],
        to_z,
    )
