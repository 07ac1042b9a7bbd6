"""One layer, as the user states it.

    in the layer:   u_t = D ∇²u − velocity·u_x − decay·u − Σ (capture·u − release·w) + source(x, t)
    in each trap:   w_t = capture·u − release·w − decay_w·w
    the flux:       J = c·velocity·u − γ u_x,   with the capacity c = γ/D

Section 2 of Carr and March (2018) has D and γ. The other terms are additions. A layer may lose
u to traps and blocks, which `trap_model` and `block_model` describe. Its properties may vary with
x: see `grading`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import inf

import numpy as np

from ..errors import ProblemError
from ..threads import exclusively
from .argument_types import FunctionLike, NumberLike, NumbersLike
from .arguments import tuple_of
from .block_model import Blocks
from .by_species import OneOrEach, read_each
from .conduction import (
    Before,
    BeforeField,
    CapacityField,
    conduction_attributes,
    private_arguments_hidden,
    stated_for_variant,
)
from .formula import x
from .functions import Function, function
from .grading import PROPERTIES, read_property, varies
from .layer_values import read_source, values_by_species
from .numbers import OPEN, Number, is_infinity, number, positive
from .reaction import Reaction
from .representation import call_text, without_defaults
from .table import Table
from .trap_model import Trap

# A property of one of these types is a constant, or has been left out.
_CONSTANT_TYPES = frozenset({float, int, np.float64, Decimal, Fraction, type(None)})
# An argument of one of these types is plainly no dict by species.
_PLAIN_TYPES = _CONSTANT_TYPES | {str, tuple, list}


@dataclass(frozen=True, init=False, eq=False, repr=False, match_args=False)
class Layer:
    """One layer: u_t = D ∇²u − velocity·u_x − decay·u + source.

    The flux is J = c·velocity·u − γ u_x, positive towards larger x. A unit volume holds the amount
    c·u, where the capacity c is γ/D. Give `conductivity` or `capacity`, or neither for c = 1.

    Any number may be text, such as "1/3", or "D/2" with a parameter D of the problem.

    In a finite layer that is not stirred, the diffusivity, the conductivity or the capacity, the
    velocity and the decay may each be a formula in the global coordinate x, or a `Table` of
    positions. The layer is then *graded*, and c·u_t = −∇·J + c·(source − decay·u). D, γ and c must
    be positive and finite on the whole layer, edges included, which the `Problem` checks.

    In a problem with `species`, any argument but `thickness`, `breakpoints` and `reactions` may be
    a dict by name. A species that is left out has the default. One with a diffusivity of 0 in every
    layer is immobile.

    Parameters
    ----------
    thickness : number or "inf"
        Only the last layer may be infinite, and in a slab also the first.
    diffusivity : number, formula, Table or "inf"
        D. With "inf" the layer is stirred, so that u is uniform in it.
    conductivity : number, formula or Table, optional
        γ. A stirred layer has none.
    initial : number, formula, Table or callable, default 0
        u at t = 0, as a function of the global coordinate x.
    decay : number, formula or Table, default 0
        The rate of first-order loss. A negative rate is growth.
    source : number, formula or Table, default 0
        In units of u per time. A formula must be a sum of products f(x)·g(t). A table is in t.
    breakpoints : array_like, optional
        The positions at which a callable `initial` has a jump or a kink.
    velocity : number, formula or Table, default 0
        The speed of advection towards larger x. In a cylinder or a sphere, only a finite shell
        may have one.
    capacity : number, formula or Table, optional
        c, such as ρ·c_p for heat or the porosity for a solute.
    traps : list of Trap, optional
        Immobile stores, each of which takes capture·u − release·w from u_t.
    blocks : list of Blocks, optional
        Matter into which u diffuses sideways, such as the rock between fractures.
    reactions : list of Reaction, optional
        Those that act in this layer only, in addition to the problem's.

    Notes
    -----
    A layer is immutable, and `dataclasses.replace` makes a variant. Unless it is given a new
    conductivity or capacity, the variant keeps the capacity of a layer that was given one or is
    stirred, and otherwise the conductivity. A diffusivity that varies with x and comes with neither
    counts as given with a capacity of 1.

    Of the attributes `conductivity` and `capacity`, the one that was not given follows from
    γ = c·D. It is None where that would be a product or a quotient with a table. In a layer with
    a dict it is always None, and a variant keeps only what was given.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from multdiff_sym import Layer
    >>> layer = Layer(thickness="1/3", diffusivity=2, capacity=3, initial="sin(pi*x)")
    >>> layer.conductivity
    6.0
    >>> replace(layer, diffusivity=4)
    Layer(thickness='1/3', diffusivity=4.0, capacity=3.0, initial='sin(pi*x)')
    >>> Layer(1, diffusivity="1 + x", capacity=3).conductivity
    3*x + 3
    >>> Layer(1, diffusivity={"A": 1, "B": 0}, initial={"B": "x"})
    Layer(thickness=1.0, diffusivity={'A': 1.0, 'B': 0.0}, initial={'B': 'x'})
    """

    thickness: Number
    diffusivity: Number
    conductivity: Number
    initial: Function
    decay: Number
    source: Function
    # These are stored only where they differ from the default, which keeps a layer small.
    velocity: Number = 0.0
    capacity: CapacityField = field(default=CapacityField())
    traps: tuple[Trap, ...] = ()
    blocks: tuple[Blocks, ...] = ()
    reactions: tuple[Reaction, ...] = ()
    # For `dataclasses.replace`; see the module `conduction`.
    _before: BeforeField = field(default=BeforeField())

    # These are no fields. Only a graded layer stores the first, and one with a dict the second.
    _is_graded = False
    _is_by_species = False

    __match_args__ = ("thickness", "diffusivity", "conductivity", "initial", "decay", "source")

    @exclusively
    @private_arguments_hidden
    def __init__(
        self,
        thickness: NumberLike,
        diffusivity: OneOrEach[NumberLike | Table],
        conductivity: OneOrEach[NumberLike | Table] | None = None,
        initial: OneOrEach[FunctionLike] = 0.0,
        decay: OneOrEach[NumberLike | Table] = 0.0,
        source: OneOrEach[NumberLike | Table] = 0.0,
        *,
        breakpoints: NumbersLike | None = None,
        velocity: OneOrEach[NumberLike | Table] = 0.0,
        capacity: OneOrEach[NumberLike | Table] | None = None,
        traps: OneOrEach[Iterable[Trap]] = (),
        blocks: OneOrEach[Iterable[Blocks]] = (),
        reactions: Iterable[Reaction] = (),
        _before: Before | None = None,
    ) -> None:
        stored = vars(self)
        if isinstance(thickness, dict):
            raise ProblemError("thickness is the same for all species; give one number")
        stored["thickness"] = positive(thickness, "thickness", infinite=True)
        if _before is not None:
            is_stirred = is_infinity(diffusivity)
            conductivity, capacity = stated_for_variant(_before, conductivity, capacity, is_stirred)
        given = (diffusivity, conductivity, capacity, velocity, decay)
        reactions = tuple_of(reactions, Reaction)
        if _has_dict(*given, initial, source, traps, blocks):
            stored.update(values_by_species(given, initial, source, breakpoints))
            stored["traps"] = read_each(traps, tuple_of, Trap)
            stored["blocks"] = read_each(blocks, tuple_of, Blocks)
            stored.update(reactions=reactions, _is_by_species=True)
            return
        varying: Collection[str] = ()
        if not _CONSTANT_TYPES.issuperset(map(type, given)):
            read = dict(zip(PROPERTIES, map(read_property, given, PROPERTIES), strict=True))
            diffusivity, conductivity, capacity, velocity, decay = read.values()
            varying = [key for key, value in read.items() if varies(value)]
        if "diffusivity" not in varying:
            diffusivity = positive(diffusivity, "diffusivity", infinite=True)
        stored["diffusivity"] = diffusivity
        stored.update(conduction_attributes(self.diffusivity, conductivity, capacity))
        stored["initial"] = function(initial, "initial", (x,), breakpoints)
        stored["decay"] = decay if "decay" in varying else number(decay, "decay", OPEN)
        stored["source"] = read_source(source)
        if "velocity" not in varying:
            velocity = number(velocity, "velocity", OPEN)
        if velocity != 0:
            stored["velocity"] = velocity
        traps = tuple_of(traps, Trap)
        if traps:
            stored["traps"] = traps
        blocks = tuple_of(blocks, Blocks)
        if blocks:
            stored["blocks"] = blocks
        if reactions:
            stored["reactions"] = reactions
        if self.diffusivity == inf:
            _check_stirred(self)
        if varying:
            stored["_is_graded"] = True
            _check_may_be_graded(self, varying)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Layer):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        defaults: dict[str, object] = {"initial": 0, "decay": 0, "source": 0, "velocity": 0}
        defaults |= dict.fromkeys(("traps", "blocks", "reactions"), ())
        return call_text("Layer", without_defaults(arguments_of(self), defaults))

    def _key(self) -> tuple[object, ...]:
        """What equal layers share, whether they were given the conductivity or the capacity."""
        conduction: object = self.conductivity
        if self._is_by_species:
            is_default = self.conductivity == self.diffusivity
            conduction = (None if is_default else self.conductivity, self.capacity)
        elif self.diffusivity == inf or conduction is None:
            conduction = ("capacity", self.capacity)
        return (
            self.thickness,
            self.diffusivity,
            conduction,
            self.decay,
            self.velocity,
            self.traps,
            self.blocks,
            self.initial,
            self.source,
            self.reactions,
        )


# The arguments of `Layer` that hold a list of stores, each with the class of one such store.
STORE_CLASSES: dict[str, type] = {"traps": Trap, "blocks": Blocks}


def arguments_of(layer: Layer) -> dict[str, object]:
    """Return keyword arguments that build the layer again."""
    arguments = {name: value for name, value in vars(layer).items() if not name.startswith("_")}
    if layer._is_by_species:
        return {name: value for name, value in arguments.items() if value is not None}
    # Only one of the conductivity and the capacity may be given, and neither is needed for c = 1.
    if layer._is_graded and varies(layer.diffusivity):
        if "capacity" in arguments:
            del arguments["conductivity"]
        if arguments.get("capacity") == 1:
            del arguments["capacity"]
    elif "capacity" in arguments or layer.conductivity == layer.diffusivity:
        del arguments["conductivity"]
    return arguments


def _has_dict(*values: object) -> bool:
    if _PLAIN_TYPES.issuperset(map(type, values)):
        return False
    return any(isinstance(value, Mapping) for value in values)


def _check_may_be_graded(layer: Layer, varying: Collection[str]) -> None:
    key = next(iter(varying))
    if layer.thickness == inf:
        raise ProblemError(
            f"{key} varies with x, which it cannot in an infinite layer; "
            "give a finite graded layer, and beyond it an infinite one that is uniform"
        )
    if layer.diffusivity == inf:
        raise ProblemError(
            f"{key} varies with x, which it cannot in a stirred layer; "
            "give its mean, or a finite diffusivity"
        )


def _check_stirred(layer: Layer) -> None:
    if layer.velocity != 0:
        raise ProblemError(
            "a stirred layer has no velocity; leave it out, or give a finite diffusivity"
        )
    if layer.thickness == inf:
        raise ProblemError(
            "a stirred layer cannot be infinite; give a face with that value in its place"
        )
