"""Step 2 of the proof in docs/certificate.md: the energy estimate.

It bounds the transfer function off the negative real axis, without solving for it. Write
s = shift + w², where nothing grows faster than the shift. On a line Re w = x > 0, at every site,

    |z| ≤ (|w|/x)³·B_z(x)      and      |Q| ≤ (|w|/x)³·B_Q(x).

B depends on a few numbers of the chain, and on the `Sizes` of the load. The symbols are those of
the proof. X is the body without its core and without the far parts of its infinite layers.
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
        |z| beyond a face.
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
        ρ: that of X, with its contacts and faces.
    inner_capacity, capacity
        C_X, that of X; and C, which includes the core.
    core_constant
        K, which is 0 unless there is a core with resistance.
    loss
        The largest shift + decay + Σ capture of any layer.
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
        if core.is_core and core.kind == "cell":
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
    """K = ∫ √(the capacity within r)/(γ·rⁿ) dr over a core."""
    return (capacity * radius ** (3 - n) / (n + 1)) ** 0.5 * 2 / ((3 - n) * conductivity)


def response_bound(
    x: Scalar, loss: Scalar, rho: Scalar, C: Scalar, C_X: Scalar, K: Scalar, sizes: Sizes
) -> tuple[Scalar, Scalar]:
    """B_z(x) and B_Q(x): the bounds of the proof at w = x, where σ = x² and κ = 1."""
    P = x**2 + loss  # bounds |p|
    F = sizes.norm + sizes.stored_norm / x**2
    g = sizes.data + sizes.level / x**2 + sizes.stored_level / x**4
    Z = 1 / (x * C_X**0.5) + rho**0.5
    Y = 1 / rho**0.5 + P * C**0.5 / x
    root_energy = F / x + sizes.mass * Z + g * Y

    across_core = K * (F + P * root_energy / x)
    z = g + Z * root_energy + across_core
    flow = Y * root_energy + g * (1 / rho + P * C) + F * C**0.5 + sizes.mass
    return z, flow
