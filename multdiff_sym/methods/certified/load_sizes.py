"""The sizes of a load, which step 2 of the proof in docs/certificate.md needs.

The norm of a profile f is √∫c·W·|(z/ū)·f|² dx over the whole body. Its square is a sum over the
links. On a finite link it is bounded through the largest |f| there, and on an infinite link by the
integrals of the profile's terms. The remainders of the fits of step 4 are measured in the same way.
"""

import math
from collections.abc import Iterator, Sequence

import sympy as sp
from flint import acb, arb

from ...errors import shown
from .certificate_limits import no_proof
from .chain import Chain, Link
from .energy import Sizes
from .profile_parts import CYLINDER, SPHERE, Part, Term, largest_value
from .rigorous import upper
from .symmetric_form import SymmetricForm

_ONE = Term(rate=acb(0), coefficients=[acb(1)])


def load_sizes(chain: Chain, load_index: int) -> Sizes:
    """The sizes of one of the chain's loads, with its profiles as they are fitted."""
    form = chain.form
    load = chain.loads[load_index]
    if load.side is not None:
        row = form.face_rows[load.side]
        if row.value.is_zero():
            return Sizes(mass=upper(row.known / row.inflow))
        return Sizes(data=upper(row.known / row.value))

    by_link = []
    for link, part in _parts_by_link(chain, load_index):
        is_initial = load.signal is None
        released = _released(form, link.layer) if is_initial else arb(0)
        if link.is_infinite:
            by_link.append(_infinite_link_sizes(form, link, part, released))
        else:
            by_link.append(_finite_link_sizes(form, link, part, released))
    masses = chain.shapes[load_index].masses.values()
    return Sizes(
        mass=sum((upper(mass) for mass in masses), arb(0)),
        norm=_root_sum_of_squares([sizes.norm for sizes in by_link]),
        stored_norm=_root_sum_of_squares([sizes.stored_norm for sizes in by_link]),
        level=sum((sizes.level for sizes in by_link), arb(0)),
        stored_level=sum((sizes.stored_level for sizes in by_link), arb(0)),
    )


def remainder_sizes(chain: Chain, load_index: int) -> Sizes:
    """The sizes of the load that is left out: the true profiles, less their fits."""
    form = chain.form
    norms = []
    for link, part in _parts_by_link(chain, load_index):
        if link.is_infinite:
            norms.append(_norm_to_infinity(form, link, part.origin, part.majorant))
        else:
            norms.append(part.remainder * _norm_of_unit_v(form, link))
    return Sizes(norm=_root_sum_of_squares(norms))


def _parts_by_link(chain: Chain, load_index: int) -> Iterator[tuple[Link, Part]]:
    for part, indices in chain.shapes[load_index].parts:
        for index in indices:
            yield chain.links[index], part


def _released(form: SymmetricForm, layer: int) -> arb:
    """A bound on what the layer's stores add to the initial profile, times κ·|w|²."""
    return upper(sum((bounds.release[layer] for bounds in form.store_bounds), arb(0)))


def _finite_link_sizes(form: SymmetricForm, link: Link, part: Part, released: arb) -> Sizes:
    norm_of_one = _root(form.squared_norm(link.layer, link.start, link.end))
    largest_v = largest_value(part, form.dimension, link.start, link.end)
    norm = upper(part.level) * norm_of_one + largest_v * _norm_of_unit_v(form, link)
    return Sizes(norm=norm, stored_norm=released * norm_of_one)


def _norm_of_unit_v(form: SymmetricForm, link: Link) -> arb:
    """The norm on a finite link of the profile with V = 1, which in a sphere is f = 1/r."""
    power = -1 if form.dimension == SPHERE else 0
    return _root(form.squared_norm(link.layer, link.start, link.end, power))


def _infinite_link_sizes(form: SymmetricForm, link: Link, part: Part, released: arb) -> Sizes:
    norm = _norm_to_infinity(form, link, part.origin, part.terms)
    level = upper(part.level)
    if form.has_constant_scaling(link.layer):
        # A constant then has no finite norm. The proof takes it as an end value of z instead.
        scaling = form.scaling(link.layer, part.origin)
        return Sizes(norm=norm, level=level * scaling, stored_level=released * scaling)
    if level.is_zero() and released.is_zero():
        return Sizes(norm=norm)
    # Otherwise a constant must have a finite norm, as it has where z/ū fades outwards.
    norm_of_one = _norm_to_infinity(form, link, part.origin, [_ONE])
    return Sizes(norm=norm + level * norm_of_one, stored_norm=released * norm_of_one)


def _norm_to_infinity(
    form: SymmetricForm, link: Link, origin: sp.Expr, terms: Sequence[Term]
) -> arb:
    """A bound on the norm of the terms from their origin outwards, over the infinite link and more.

    It adds the norms of the monomials, using ∫ ξ^(2k)·exp(−a·ξ) dξ = (2k)!/a^(2k + 1).
    """
    outwards = 1 if link.end.is_infinite else -1
    weight = form.coefficients.capacity[link.layer] * form.scaling(link.layer, origin)
    total = arb(0)
    for rate, coefficients in terms:
        fading_rate = 2 * outwards * (form.coefficients.drift[link.layer] - rate.real)
        if form.dimension == CYLINDER or not fading_rate > 0:
            raise no_proof(
                f"a profile that does not fade fast enough towards x = {shown(outwards * sp.oo)}"
            )
        for k, coefficient in enumerate(coefficients):
            squared_norm = weight * math.factorial(2 * k) / fading_rate ** (2 * k + 1)
            total += upper(coefficient) * _root(squared_norm)
    return upper(total)


def _root(square: arb) -> arb:
    """A bound on the square root. The ball itself may reach below 0, and have no root."""
    return upper(square).sqrt()


def _root_sum_of_squares(norms: Sequence[arb]) -> arb:
    return _root(sum((norm**2 for norm in norms), arb(0)))
