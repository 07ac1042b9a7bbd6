"""How each link of a chain responds at some points s, in closed forms evaluated in balls.

This is the first half of step 4 of the proof in docs/certificate.md. With the values z_a and z_b at
its ends, and through = conductance·(z_a − z_b), the flows Q to the right at a link's two ends are

    through + left·z_a − (the left load)      and      through − right·z_b + (the right load).

The admittances of a cell are derived in `symbolic.responses` from the two free solutions. Its loads
follow from a particular solution. No series is cut off anywhere. Arrays run over s.
"""

from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, arb

from ...numeric.arithmetics import Complexes
from ...symbolic import responses
from ...symbolic.bases import Domain
from .chain import Chain, Link, PlacedPart
from .profile_parts import SPHERE, Part, particular_at
from .rigorous import real
from .rigorous_numbers import RIGOROUS


class LinkAdmittances(NamedTuple):
    """The conductance of a link, and the uptakes at its two ends."""

    conductance: Complexes
    left: Complexes
    right: Complexes


class LinkLoads(NamedTuple):
    """What a load does to links whose ends are held at z = 0."""

    left: Complexes  # by link and s: the flow that leaves through the left end
    right: Complexes
    at_centre: Complexes  # by s: z at r = 0, if the chain has a core


class _State(NamedTuple):
    """z and Q of some solution at one position."""

    z: Complexes
    flow: Complexes


def in_symmetric_form(
    value: Complexes, flow: Complexes, drift: arb, conductivity: arb
) -> tuple[Complexes, Complexes]:
    """ū and Q of the solution exp(drift·x)·φ, both divided by exp(drift·x).

    φ solves ∇²φ = q²·φ. Its `value` is given, and its `flow` −rⁿ·φ'.
    """
    return value, conductivity * (flow + drift * value)


class LinkResponses:
    """The `admittances` of every link of a chain at the points s, and the loads on the links."""

    def __init__(self, chain: Chain, s: Complexes) -> None:
        self._chain = chain
        self._form = chain.form
        self._coefficients = coefficients = chain.form.coefficients
        self._s = s
        self._zero = np.full(len(s), acb(0))
        # p and q, by layer and s.
        rates = coefficients.rate(s)
        self._rates = rates.T
        self._wavenumbers = np.sqrt(rates / coefficients.diffusivity + coefficients.drift**2).T
        # Neighbouring cells share the free solutions at their joint.
        self._free_states: dict[tuple[int, sp.Expr], tuple[_State, _State]] = {}
        self.admittances = [self._admittances(link) for link in chain.links]

    # Without a load

    def _admittances(self, link: Link) -> LinkAdmittances:
        zero = self._zero
        if link.kind == "contact":
            resistance = self._form.contact_resistances[link.layer]
            return LinkAdmittances(zero + 1 / resistance, zero, zero)
        if link.kind == "lump":  # z is the same at both ends, so one of them takes up all
            capacity = self._form.capacity(link.layer, link.start, link.end)
            return LinkAdmittances(zero, self._rates[link.layer] * capacity, zero)
        return self._cell_admittances(link)

    def _cell_admittances(self, cell: Link) -> LinkAdmittances:
        domain = self._domain(cell)
        # The formulas make no use of an end that the cell lacks, so the other stands in for it.
        inner = cell.start if domain.inner else cell.end
        outer = cell.end if domain.outer else cell.start
        arguments: list[Complexes] = []
        for position in (inner, outer):
            rising, falling = self._free_solutions(cell.layer, position)
            arguments += [*rising, *falling]
        fading = self._zero if cell.is_infinite else self._fading(cell)
        parts = responses.admittances(domain)(RIGOROUS, *arguments, fading)
        return LinkAdmittances(*(part + self._zero for part in parts))

    def _domain(self, cell: Link) -> Domain:
        has_inner = not (cell.is_core or cell.start.is_infinite)
        has_outer = not cell.end.is_infinite
        return Domain(self._form.dimension, has_inner, has_outer)

    def _fading(self, cell: Link) -> Complexes:
        """exp(−q·width)."""
        return np.exp(self._wavenumbers[cell.layer] * -real(cell.end - cell.start))

    def _free_solutions(self, layer: int, position: sp.Expr) -> tuple[_State, _State]:
        """The rising and the falling solution, without their factors exp(q·r) and exp(−q·r)."""
        key = (layer, position)
        if key not in self._free_states:
            basis = responses.basis(self._form.dimension)
            parts = basis(RIGOROUS, self._wavenumbers[layer], real(position))
            rising, rising_flow, falling, falling_flow = (part + self._zero for part in parts)
            self._free_states[key] = (
                self._free_state(layer, position, rising, rising_flow),
                self._free_state(layer, position, falling, falling_flow),
            )
        return self._free_states[key]

    def _free_state(
        self, layer: int, position: sp.Expr, value: Complexes, flow: Complexes
    ) -> _State:
        """z and Q, from the value and the flow of a solution of ∇²φ = q²·φ."""
        drift = self._coefficients.drift[layer]
        u, flow = in_symmetric_form(value, flow, drift, self._coefficients.conduction[layer])
        carried = (drift * real(position - self._form.anchor(layer))).exp()
        return _State(u * (carried * self._form.scaling(layer, position)), flow * carried)

    def centre_ratio(self) -> Complexes:
        """In the core without a load: z at r = 0, divided by z at the core's surface."""
        core = self._chain.links[0]
        if core.kind == "lump":
            return self._zero + 1
        rising, _ = self._free_solutions(core.layer, core.end)
        # The rising solution is I₀(qr) in a cylinder and 2·sinh(qr)/r in a sphere, and z = ū.
        at_centre = 2 * self._wavenumbers[0] if self._form.dimension == SPHERE else 1
        return self._fading(core) / rising.z * at_centre

    # With a load

    def loads(self, load_index: int) -> LinkLoads:
        """The loads on the links from the profiles of one of the chain's loads."""
        shape = self._chain.shapes[load_index]
        nothing = np.full((len(self._chain.links), len(self._s)), acb(0))
        loads = LinkLoads(nothing, nothing.copy(), self._zero.copy())
        for index, mass in shape.masses.items():
            loads.left[index] += mass

        # By layer and s. The stores' initial content adds to the level of the initial profile.
        released = np.full(self._rates.shape, acb(0))
        if self._chain.loads[load_index].signal is None:
            released = self._coefficients.stored(self._s, "released").T
        for placed in shape.parts:
            first_link = self._chain.links[placed.links[0]]
            layer = first_link.layer
            # The particular solution of a constant is that constant divided by p.
            level = (released[layer] + placed.part.level) / self._rates[layer]
            if first_link.kind == "lump":
                self._load_lumps(placed.links, level, loads)
            else:
                self._load_cells(placed, level, loads)
        return loads

    def _load_lumps(self, indices: list[int], level: Complexes, loads: LinkLoads) -> None:
        """Set the loads of lumps in which the particular ū is the constant `level`."""
        for index in indices:
            lump = self._chain.links[index]
            z = level * self._form.scaling(lump.layer, lump.start)
            loads.left[index] = self.admittances[index].left * z

    def _load_cells(self, placed: PlacedPart, level: Complexes, loads: LinkLoads) -> None:
        """Set the loads of a part's cells.

        Held at 0, a cell has the particular solution less the free solution with the same end
        values. The flows of that free solution follow from the admittances.
        """
        cells = [self._chain.links[index] for index in placed.links]
        states = self._particular_states(placed.part, cells, level)
        no_end = _State(self._zero, self._zero)
        for index, cell in zip(placed.links, cells, strict=True):
            domain = self._domain(cell)
            inner = states[cell.start] if domain.inner else no_end
            outer = states[cell.end] if domain.outer else no_end
            conductance, left, right = self.admittances[index]
            through = conductance * (inner.z - outer.z)
            loads.left[index] = through + left * inner.z - inner.flow
            loads.right[index] = outer.flow - through + right * outer.z
            if cell.is_core:
                loads.at_centre[:] = states[cell.start].z - outer.z * self.centre_ratio()

    def _particular_states(
        self, part: Part, cells: list[Link], level: Complexes
    ) -> dict[sp.Expr, _State]:
        """One particular solution for the part, at the finite ends of all its cells."""
        layer = cells[0].layer
        ends = [cells[0].start, *(cell.end for cell in cells)]
        positions = [end for end in ends if not end.is_infinite]
        radii = [real(position) for position in positions]
        values, slopes = self._particular_of_terms(part, layer, radii)
        if self._form.dimension == SPHERE:
            if cells[0].is_core:
                values, slopes = self._vanishing_at_centre(values, slopes, radii)
            values, slopes = _divided_by_radius(values, slopes, radii)

        carrying = self._coefficients.carrying[layer]
        conduction = self._coefficients.conduction[layer]
        states = {}
        for position, value, slope in zip(positions, values, slopes, strict=True):
            u = value + level
            flux = u * carrying - slope * conduction
            z = u * self._form.scaling(layer, position)
            states[position] = _State(z, flux * self._form.area(position))
        return states

    def _particular_of_terms(
        self, part: Part, layer: int, radii: list[arb]
    ) -> tuple[Complexes, Complexes]:
        """The U and dU/dx of `particular_at`, by position and s."""
        D = self._coefficients.diffusivity[layer]
        drift = self._coefficients.drift[layer]
        dimension = self._form.dimension
        by_s = [particular_at(part, dimension, p, D, drift, radii) for p in self._rates[layer]]
        values, slopes = np.array(by_s).transpose(1, 2, 0)
        return values, slopes

    def _vanishing_at_centre(
        self, values: Complexes, slopes: Complexes, radii: list[arb]
    ) -> tuple[Complexes, Complexes]:
        """U = r·ū of a sphere's core, less the multiple of exp(−qr) that makes it 0 at r = 0."""
        q = self._wavenumbers[0]
        free = np.array([values[0] * np.exp(q * -radius) for radius in radii])
        return values - free, slopes + q * free


def _divided_by_radius(
    values: Complexes, slopes: Complexes, radii: list[arb]
) -> tuple[Complexes, Complexes]:
    """ū = U/r and its slope in a sphere, from U and its slope, by position and s."""
    u = np.empty_like(values)
    u_slopes = np.empty_like(slopes)
    for index, radius in enumerate(radii):
        if radius.is_zero():  # by l'Hôpital's rule; the flow there is 0 whatever the slope
            u[index] = slopes[index]
            u_slopes[index] = acb(0)
        else:
            u[index] = values[index] / radius
            u_slopes[index] = (slopes[index] - u[index]) / radius
    return u, u_slopes
