"""The body as a chain of links, in the symmetric form of step 1 of docs/certificate.md.

The layers are cut at every site at which an answer is wanted, and wherever a profile changes its
formula or has a delta. So each link has one closed form, and every site lies between two links.
Joint k is the point before link k, and the last joint is the right end of the body.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import sympy as sp
from flint import arb

from ...errors import located
from ...forcing.exact import Segments
from ...laplace.loads import Load
from ...model.formula import x
from ...model.numbers import symbolic
from .certificate_limits import no_proof
from .exact_order import count_below, in_order, sign
from .exact_pieces import is_constant, pieces_of
from .exact_request import Site
from .profile_parts import Part
from .profile_splitting import parts_of
from .rigorous import real
from .symmetric_form import SymmetricForm


class Link(NamedTuple):
    """One link of the chain.

    Attributes
    ----------
    kind
        A "cell" is a stretch of a layer, with resistance and capacity. A "contact" follows its
        layer, and has resistance only. A "lump" has no resistance: it is a stretch of a layer that
        has none, or else the point of a delta.
    is_core
        Whether it starts at r = 0.
    """

    kind: Literal["cell", "contact", "lump"]
    layer: int
    start: sp.Expr
    end: sp.Expr
    is_core: bool = False

    @property
    def is_infinite(self) -> bool:
        return bool(self.start.is_infinite or self.end.is_infinite)

    @property
    def is_inner(self) -> bool:
        """Whether it has two surfaces. These links make up the set X of the energy estimate."""
        return not (self.is_core or self.is_infinite)


class PlacedPart(NamedTuple):
    """A part of a profile, and the indices of the links that it covers."""

    part: Part
    links: list[int]


class Shape(NamedTuple):
    """The profiles of one load, laid out on the chain."""

    parts: list[PlacedPart]
    masses: dict[int, arb]  # by link: the flow Q that a delta puts in


class _LayerProfile(NamedTuple):
    """The profile of one load in one layer."""

    parts: list[Part]
    deltas: dict[sp.Expr, sp.Expr]  # the weight at each position


class _Cuts(NamedTuple):
    """Where one layer is cut. The two joints of a cut differ if the link of a delta lies there."""

    positions: list[sp.Expr]  # increasing, from edge to edge
    joint_before: list[int]
    joint_after: list[int]  # this is also the index of the link that leads to the next cut

    def index_of(self, position: sp.Expr) -> int:
        return count_below(position, self.positions)


class Chain:
    """The links for some loads and sites. Fits leave out about exp(−fit) of each profile.

    Attributes
    ----------
    links
        From left to right.
    shapes
        One for each of the `loads`.
    site_joints
        The joint at which each of the `sites` lies.
    """

    def __init__(
        self, form: SymmetricForm, loads: Sequence[Load], sites: Sequence[Site], fit: float
    ) -> None:
        self.form = form
        self.loads = loads
        self.sites = sites
        self.links: list[Link] = []
        self.shapes = [Shape([], {}) for _ in loads]
        self.site_joints = [0] * len(sites)

        sites_by_layer: list[list[int]] = [[] for _ in form.problem.layers]
        for index, site in enumerate(sites):
            sites_by_layer[site.layer].append(index)
        for layer, site_indices in enumerate(sites_by_layer):
            self._add_layer(layer, site_indices, fit)

        # The energy estimate needs some resistance within X.
        if not any(link.is_inner and link.kind != "lump" for link in self.links):
            raise no_proof(f"a body that is {form.coefficients.kind_of(0).name} throughout")

    def _add_layer(self, layer: int, site_indices: list[int], fit: float) -> None:
        """Append the links of a layer and of the contact after it, with their loads and sites."""
        profiles = [_profile_in(self.form, layer, load, fit) for load in self.loads]
        site_positions = [self.sites[index].position for index in site_indices]
        positions = _cut_positions(self.form, layer, profiles, site_positions)
        cuts = self._add_links(layer, positions, profiles)
        for shape, profile in zip(self.shapes, profiles, strict=True):
            self._place_profile(layer, profile, cuts, shape)
        for index in site_indices:
            self.site_joints[index] = _joint_of(self.sites[index], cuts)
        if layer in self.form.contact_resistances:
            edge = self.form.edges[layer + 1]
            self.links.append(Link("contact", layer, edge, edge))

    def _add_links(
        self, layer: int, positions: list[sp.Expr], profiles: list[_LayerProfile]
    ) -> _Cuts:
        """Append a link between each two positions, and one at each delta."""
        cuts = _Cuts(positions, [], [])
        cuts_with_deltas: set[int] = set()
        for profile in profiles:
            cuts_with_deltas.update(map(cuts.index_of, profile.deltas))
        has_resistance = self.form.coefficients.has_resistance[layer]
        kind: Literal["cell", "lump"] = "cell" if has_resistance else "lump"

        for index, position in enumerate(positions):
            cuts.joint_before.append(len(self.links))
            if index in cuts_with_deltas:
                self.links.append(Link("lump", layer, position, position))
            cuts.joint_after.append(len(self.links))
            if index + 1 < len(positions):
                is_core = self.form.has_core and not self.links
                self.links.append(Link(kind, layer, position, positions[index + 1], is_core))
        return cuts

    def _place_profile(self, layer: int, profile: _LayerProfile, cuts: _Cuts, shape: Shape) -> None:
        """Add a load's profile in this layer to the load's shape."""
        for part in profile.parts:
            links = cuts.joint_after[cuts.index_of(part.start) : cuts.index_of(part.end)]
            shape.parts.append(PlacedPart(part, links))
        capacity = self.form.coefficients.capacity[layer]
        for position, weight in profile.deltas.items():
            link = cuts.joint_before[cuts.index_of(position)]
            mass = real(weight) * capacity * self.form.area(position)
            shape.masses[link] = shape.masses.get(link, 0) + mass


def _profile_in(form: SymmetricForm, layer: int, load: Load, fit: float) -> _LayerProfile:
    """The load's profile in one layer, as parts and deltas."""
    if layer not in load.profiles:
        return _LayerProfile([], {})
    with located(f"layer {layer + 1}: {load.name}"):
        pieces = pieces_of(load.profiles[layer], x, form.edges[layer], form.edges[layer + 1])
        if not form.coefficients.has_resistance[layer] and not _suits_lumps(pieces, load):
            kind = form.coefficients.kind_of(layer)
            raise no_proof(f"a profile that varies in a {kind.name} layer")
        if form.has_core and any(sign(position) == 0 for position in pieces.impulses):
            raise no_proof("a DiracDelta at r = 0")
        parts = []
        for piece in pieces.smooth:
            parts += parts_of(piece, form.dimension, fit)
    return _LayerProfile(parts, pieces.impulses)


def _suits_lumps(pieces: Segments, load: Load) -> bool:
    """Whether links without resistance, which each take a constant, can stand for this profile.

    In such a layer a profile acts through its mean. After t = 0, initial steps and deltas give the
    same answers as their mean does. Those of a source would give another flux inside the layer.
    """
    if load.signal is None:
        return not any(piece.formula.has(x) for piece in pieces.smooth)
    return is_constant(pieces, x)


def _cut_positions(
    form: SymmetricForm, layer: int, profiles: list[_LayerProfile], site_positions: list[sp.Expr]
) -> list[sp.Expr]:
    """Where to cut a layer, in increasing order and with both its edges."""
    start, end = form.edges[layer : layer + 2]
    needed = [start, end]
    for profile in profiles:
        needed += profile.deltas
        needed += [part.start for part in profile.parts]
    positions = in_order(needed + site_positions)

    # An infinite layer gets one finite link at least, so that X is not empty. Any width will do.
    if len(positions) == 2 and (start.is_infinite or end.is_infinite):
        width = sp.sqrt(symbolic(form.problem.layers[layer].diffusivity))
        positions.insert(1, end - width if start.is_infinite else start + width)
    # For the same reason, the core does not take up all that is finite of its layer.
    finite = [position for position in positions if not position.is_infinite]
    if form.has_core and layer == 0 and len(finite) == 2:
        positions.insert(1, finite[1] / 2)
    return positions


def _joint_of(site: Site, cuts: _Cuts) -> int:
    """The joint of a site. A delta on an edge lies inside its layer, whatever the side."""
    index = cuts.index_of(site.position)
    if index == 0:
        return cuts.joint_before[index]
    if index == len(cuts.positions) - 1 or site.side == "right":
        return cuts.joint_after[index]
    return cuts.joint_before[index]
