"""How large the response of a chain can be, anywhere off the negative real axis: the energy estimate.

With s = shift + w², `bound(x)` bounds |z| and |Q| at every site for w = x. For Re w = x they are then at most
(|w|/x)³ times that. The names are those of docs/certificate.md.
"""

import math
from typing import Any, NamedTuple

import sympy as sp
from flint import acb, arb

from ...errors import shown
from ...laplace.loads import Load
from .chain import Chain, Link, Shape
from .rigorous import no_proof, real, upper
from .taylor_profiles import Part, largest


def integral(power: int, rate: Any, start: Any, end: Any, library: Any = arb) -> Any:
    """Of r^power·exp(rate·r). One of the two is 0."""
    if rate is not None:
        return (library.exp(rate * end) - library.exp(rate * start)) / rate
    return (
        library.log(end / start)
        if power == -1
        else (end ** (power + 1) - start ** (power + 1)) / (power + 1)
    )


def _weighted(chain: Chain, link: Link, power: int, of_factor: int) -> arb:
    """∫ r^power·(z/u)^of_factor dx over a finite link, where `of_factor` is ±1."""
    own = chain.materials[link.layer]
    origin = sp.S.Zero if chain.dimension else link.start
    rate = None if own.drift.is_zero() else -2 * of_factor * own.drift
    return own.factor(link.start) ** of_factor * integral(
        power, rate, real(link.start - origin), real(link.end - origin)
    )


def capacity_of(chain: Chain, link: Link) -> arb:
    """∫ c·W dx."""
    if link.start == link.end:
        return arb(0)
    return chain.materials[link.layer].capacity * _weighted(chain, link, chain.dimension, -1)


class Sizes(NamedTuple):
    """Of a load. The traps' parts are to be divided by |w|², and so are the levels far out in infinite layers."""

    data: arb  # z beyond a face
    mass: arb  # of deltas and inflows
    norm: arb
    trapped_norm: arb = arb(0)
    level: arb = arb(0)
    trapped_level: arb = arb(0)


class Energy:
    """The two numbers that describe a chain here: its `resistance` ρ and its `capacity` C."""

    def __init__(self, chain: Chain, shift: arb) -> None:
        self.chain, inner = chain, [link for link in chain.links if chain.is_inner(link)]
        self.resistance = sum(chain.resistances.values(), arb(0))
        self.resistance += sum(
            row.inflow / row.value for row in chain.rows.values() if not row.value.is_zero()
        )
        for link in (link for link in inner if link.kind == "cell"):
            self.resistance += (
                _weighted(chain, link, -chain.dimension, 1)
                / chain.materials[link.layer].conductivity
            )
        self.inner_capacity = self.capacity = sum(capacity_of(chain, link) for link in inner)
        self.core = arb(0)
        if chain.has_core:
            self.capacity = self.inner_capacity + capacity_of(chain, link := chain.links[0])
            own, n = chain.materials[0], chain.dimension
            self.core = core_constant(n, own.capacity, own.conductivity, real(link.end)) * (
                link.kind == "cell"
            )
        self.loss = max(
            upper(shift + own.decay + sum(trap[0] for trap in own.traps)) for own in chain.materials
        )

    def sizes(self, load: Load, shape: Shape) -> tuple[Sizes, Sizes]:
        """Those of the load as it is solved for, and of the remainders of its fits."""
        chain, data, mass = self.chain, arb(0), sum(map(upper, shape.masses.values()), arb(0))
        if load.side:
            row = chain.rows[load.side]
            data, mass = (
                (data, upper(row.known / row.inflow))
                if row.value.is_zero()
                else (upper(row.known / row.value), mass)
            )
        norm, trapped, left_out, level, trapped_level = (arb(0),) * 5
        bounds = {
            id(part): part
            for part in shape.parts.values()
            if not (part.start.is_infinite or part.end.is_infinite)
        }
        tops = {key: largest(part, chain.dimension) for key, part in bounds.items()}
        for index, part in shape.parts.items():
            link, own = chain.links[index], chain.materials[chain.links[index].layer]
            released = upper(
                sum((trap[1] * abs(trap[3]) for trap in own.traps if load.signal is None), arb(0))
            )
            if link.start.is_infinite or link.end.is_infinite:
                norm += self._far_norm(link, part) ** 2
                left_out += self._far_norm(link, part._replace(terms=list(part.majorant))) ** 2
                if own.drift.is_zero():
                    level, trapped_level = (
                        level + upper(part.level * own.to_z),
                        trapped_level + released * own.to_z,
                    )
                elif not (part.level.is_zero() and released.is_zero()):
                    constant = self._far_norm(link, part._replace(terms=[(acb(0), [acb(1)])]))
                    norm, trapped = (
                        (norm.sqrt() + upper(part.level) * constant) ** 2,
                        trapped + (released * constant) ** 2,
                    )
                continue
            # The squared norms of f = 1, and of V = 1.
            of_level, of_terms = (
                own.capacity * _weighted(chain, link, n, 1)
                for n in (chain.dimension, chain.dimension % 2)
            )
            top = tops.get(id(part)) or largest(
                part._replace(start=link.start, end=link.end), chain.dimension
            )
            norm += (upper(part.level) * upper(of_level).sqrt() + top * upper(of_terms).sqrt()) ** 2
            trapped, left_out = (
                trapped + released**2 * of_level,
                left_out + part.remainder**2 * of_terms,
            )
        whole = Sizes(data, mass, upper(norm).sqrt(), upper(trapped).sqrt(), level, trapped_level)
        return whole, Sizes(arb(0), arb(0), upper(left_out).sqrt())

    def _far_norm(self, link: Link, part: Part) -> arb:
        """The norm of a part's terms from their origin to infinity, which takes in the link."""
        own, n, outwards = (
            self.chain.materials[link.layer],
            self.chain.dimension,
            1 if link.end.is_infinite else -1,
        )
        total = arb(0)
        for rate, polynomial in part.terms:
            fading = 2 * outwards * (own.drift - rate.real)
            if n == 1 or not fading > 0 or (own.drift.is_zero() and not outwards * rate.real < 0):
                raise no_proof(
                    f"a profile that does not fade fast enough towards x = {shown(outwards * sp.oo)}"
                )
            for k, coefficient in enumerate(polynomial):
                square = (
                    own.capacity
                    * own.factor(part.origin)
                    * math.factorial(2 * k)
                    / fading ** (2 * k + 1)
                )
                total += upper(coefficient) * upper(square).sqrt()
        return upper(total)

    def bound(self, sizes: Sizes, x: arb) -> tuple[arb, arb]:
        """B_z and B_Q."""
        z, flow = response_bound(
            x, self.loss, self.resistance, self.capacity, self.inner_capacity, self.core, sizes
        )
        return upper(z), upper(flow)


def core_constant(n: int, capacity: Any, conductivity: Any, radius: Any) -> Any:
    """K = ∫ √(the capacity within r)/(γ·rⁿ) dr over the core."""
    return (capacity * radius ** (3 - n) / (n + 1)) ** 0.5 * 2 / ((3 - n) * conductivity)


def response_bound(
    x: Any, loss: Any, rho: Any, C: Any, inner: Any, K: Any, sizes: Sizes
) -> tuple[Any, Any]:
    """The lemma of the energy estimate, at w = x."""
    P = x**2 + loss
    norm = sizes.norm + sizes.trapped_norm / x**2
    g = sizes.data + sizes.level / x**2 + sizes.trapped_level / x**4
    Z, Y = 1 / (x * inner**0.5) + rho**0.5, 1 / rho**0.5 + P * C**0.5 / x
    root = norm / x + sizes.mass * Z + g * Y  # √E
    return g + Z * root + K * (norm + P * root / x), Y * root + g * (
        1 / rho + P * C
    ) + norm * C**0.5 + sizes.mass
