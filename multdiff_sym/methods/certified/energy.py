"""Step 2 of the proof in docs/certificate.md: the energy estimate.

It bounds the Laplace transform of the response to one load, without solving for it. A load is the
data of a face, an initial profile or a source. In the symmetric form of `symmetric_form.py`, z is
the rescaled transform of u, Q is that of the flow through a surface, and in each layer

    p·cW·z + Q' = cW·f̃,      Q = −γW·z'.

Here c is the capacity, γ the conductivity, W a weight and f̃ the rescaled profile. The factor p is
s + decay, plus a term for each store, such as a trap. The estimate multiplies this equation by the
conjugate of the solution, integrates by parts, and applies the Cauchy-Schwarz inequality.

Write the transform's variable as s = shift + w², where nothing grows faster than the shift. On a
line Re w = x > 0 (x is not a position here), wherever in the body an answer is wanted,

    |z| ≤ (|w|/x)³·B_z(x)      and      |Q| ≤ (|w|/x)³·B_Q(x).

B depends on the `Sizes` of the load, and on a few numbers of the chain, which is the body cut into
links (`chain.py`). The core is the link at the centre of a solid cylinder or sphere. X is the body
without its core and without the far parts of its infinite layers. The symbols are the proof's.

The proof needs the argument of each term of p to lie between 0 and that of w². So no trap may have
a negative rate of capture or release, which the class `Trap` ensures. With such a rate
the proof itself would fail, and not only the value of `loss`.
"""

from typing import NamedTuple

import numpy as np
from flint import arb

from ...numeric.arithmetics import Reals, Scalar
from .chain import Chain
from .rigorous import real, upper
from .symmetric_form import SymmetricForm


class Sizes(NamedTuple):
    """Bounds on a load, from which F, μ and g follow at each x.

    Attributes
    ----------
    data
        The |z| that is prescribed at a face, behind the face's resistance if it has one.
    mass
        μ: the sum of the deltas, or the inflow at a face.
    norm
        The norm √∫c·W·|f̃|² of the profile, without a constant level far out.
    stored_norm
        The same for what the stores release. It is still to be divided by x².
    level
        That constant level of f̃. It is still to be divided by x², to give the level of z.
    stored_level
        The same for what the stores release, to be divided by x⁴.
    """

    data: arb = arb(0)
    mass: arb = arb(0)
    norm: arb = arb(0)
    stored_norm: arb = arb(0)
    level: arb = arb(0)
    stored_level: arb = arb(0)


class Energy:
    """The numbers that describe a chain in the energy estimate.

    Attributes
    ----------
    shift
        An exact number that no rate of growth exceeds.
    resistance
        ρ, the resistance ∫dx/(γW) of X, plus those of its contacts and faces.
    inner_capacity, capacity
        C_X, the capacity ∫cW dx of X; and C, which includes the core.
    core_constant
        K, which is 0 unless there is a core with resistance.
    loss
        The largest shift + decay + Σ capture of any layer. At a real w = x, |p| ≤ x² + loss.
    """

    def __init__(self, chain: Chain, shift: arb) -> None:
        form = chain.form
        inner_links = [link for link in chain.links if link.is_inner]
        self.shift = shift
        self.resistance = _resistance(chain)
        self.inner_capacity = sum(
            form.capacity(link.layer, link.start, link.end) for link in inner_links
        )
        self.capacity = self.inner_capacity
        self.core_constant = arb(0)
        self.loss = _largest_loss(form, shift)

        core = chain.links[0]
        if core.is_core:
            self.capacity = self.inner_capacity + form.capacity(0, core.start, core.end)
        if core.is_core and core.kind == "cell":  # a cell is a link with resistance
            capacity = form.coefficients.capacity[0]
            conductivity = form.coefficients.conduction[0]
            radius = real(core.end)
            self.core_constant = core_constant(form.dimension, capacity, conductivity, radius)

    def bound(self, sizes: Sizes, x: arb) -> Reals:
        """The array of B_z(x) and B_Q(x), for a load of these sizes."""
        z, flow = response_bound(
            x,
            self.loss,
            self.resistance,
            self.capacity,
            self.inner_capacity,
            self.core_constant,
            sizes,
        )
        return np.array([upper(z), upper(flow)])


def _resistance(chain: Chain) -> arb:
    form = chain.form
    total = sum(form.contact_resistances.values(), arb(0))
    # A face's condition is value·z + inflow·Q = data, so its resistance is inflow/value.
    for row in form.face_rows.values():
        if not row.value.is_zero():  # otherwise the face gives Q, and nothing lies beyond it
            total += row.inflow / row.value
    for link in chain.links:
        if link.kind == "cell" and link.is_inner:
            total += form.resistance(link.layer, link.start, link.end)
    return total


def _largest_loss(form: SymmetricForm, shift: arb) -> arb:
    losses = form.coefficients.decay + shift
    for bounds in form.store_bounds:
        losses = losses + bounds.capture
    return max(upper(loss) for loss in losses)


# The two functions below run in balls, and in symbols when `derivations` proves them. They write a
# square root as the power 0.5, which both kinds of number take.


def core_constant(n: int, capacity: Scalar, conductivity: Scalar, radius: Scalar) -> Scalar:
    """K = ∫ √(the capacity within r)/(γ·rⁿ) dr over a core. n is 1 or 2: cylinder or sphere."""
    return (capacity * radius ** (3 - n) / (n + 1)) ** 0.5 * 2 / ((3 - n) * conductivity)


def response_bound(
    x: Scalar, loss: Scalar, rho: Scalar, C: Scalar, C_X: Scalar, K: Scalar, sizes: Sizes
) -> tuple[Scalar, Scalar]:
    """B_z(x) and B_Q(x): the bounds of the proof at w = x.

    There the proof's σ = |w|² is x², and its κ = Re w/|w| is 1. Its energy E is the integral of
    γW·|y'|² + σ·cW·|y|², plus the terms of contacts and faces, where y is z less a function that
    takes the prescribed end values. `rho`, `C`, `C_X` and `K` are the attributes of `Energy`.
    """
    P = x**2 + loss  # bounds |p|
    F = sizes.norm + sizes.stored_norm / x**2  # bounds the norm of f̃
    g = sizes.data + sizes.level / x**2 + sizes.stored_level / x**4  # bounds the end values
    Z = 1 / (x * C_X**0.5) + rho**0.5  # |y| ≤ Z·√E on X
    Y = 1 / rho**0.5 + P * C**0.5 / x  # what end values of size 1 add to √E
    root_energy = F / x + sizes.mass * Z + g * Y  # bounds √E

    across_core = K * (F + P * root_energy / x)
    z = g + Z * root_energy + across_core
    flow = Y * root_energy + g * (1 / rho + P * C) + F * C**0.5 + sizes.mass
    return z, flow
