"""The problem: layers, and the conditions between and around them.

It follows section 2 of Carr and March (2018).

A `Problem` keeps its numbers and formulas as they were stated, parameters included. The solvers
work on the problem *in numbers*, in which the parameters have been replaced by their values.

Simpler problems are built along with it, and kept beside its fields. If it uses parameters,
`_in_numbers` is what `in_numbers` returns. If it is in numbers and has species, `_by_species` holds
an ordinary problem for each, which `species.one_species` returns.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, chain

import sympy as sp

from ..errors import ProblemError, located, shown
from ..threads import exclusively
from .argument_types import NumberLike
from .arguments import choice, tuple_of
from .block_model import GEOMETRIES
from .by_species import OneOrEach, species_names
from .consistency import check_consistency
from .faces import Condition, Face, condition, read_face
from .grading import is_graded, varies
from .interface import PERFECT_CONTACT, Interface  # released pickles look for `Interface` here
from .layer import Layer
from .numbers import OPEN, Number, number, positive, symbolic
from .parameters import Parameters, names_in, with_values
from .property_values import check_property_values, check_rates
from .reaction import Reaction
from .representation import call_text_in_lines, without_defaults
from .species_checks import check_species, check_without_species
from .species_parts import parts_of_species
from .units import NO_UNITS, Units

_NO_PARAMETERS = Parameters({})
_FIELDS_WITH_PARAMETERS = ("layers", "interfaces", "left", "right", "start", "reactions")
_REPR_ORDER = (
    *("title", "geometry", "start", "species", "layers", "interfaces", "left", "right"),
    *("reactions", "parameters", "units"),
)


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """Diffusion through a stack of layers: u_t = D ∇²u + ... in each, for t > 0.

    Here ∇²u = x⁻ᵈ (xᵈ u_x)_x, with d = 0 in a slab, 1 in a cylinder and 2 in a sphere. x grows from
    left to right, or from the inside out, and a positive flux points the same way. See `Layer` for
    the whole equation. The units are any consistent ones.

    Parameters
    ----------
    layers : list of Layer
        In the order of x.
    interfaces : list of Interface, optional
        One between each pair of layers. By default all contacts are perfect.
    left, right : Dirichlet, Inflow, Convective, Gradient or Robin, optional
        The condition on each face. Leave it out at r = 0 and beyond an infinite layer. With
        `species` it may be a dict, which has a condition for each species that moves.
    geometry : {"slab", "cylinder", "sphere"}, default "slab"
        In a cylinder or a sphere, x is the radius.
    start : number, default 0
        The left face or the inner radius. If the first layer reaches to −∞, it is that layer's
        right edge.
    title : str, optional
        A heading for pictures and reports.
    parameters : mapping of str to number, optional
        Names that any number or formula of the problem may use. A value may be a formula of the
        other names.
    units : mapping of str to str, optional
        Labels for pictures and tables, such as ``{"x": "m", "t": "h", "u": "°C"}``. The keys are
        x, t, u, flux, passed, amount, gradient and trapped. Nothing is converted or inferred.
    species : list of str, optional
        The names of several fields, each with its own u. An argument of a layer, an interface or
        a face is then one value for all, or a dict by name. A species that is left out has the
        argument's default, and 0 as a face's function. One with a diffusivity of 0 in every layer
        is immobile, and has no velocity, conductivity, interface or face.
    reactions : list of Reaction, optional
        Those that act in every layer. A layer may add its own.

    Notes
    -----
    A problem is immutable. `subs` and `dataclasses.replace` make variants.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Inflow, Layer, Problem
    >>> layers = [Layer(0.5, "D"), Layer(0.5, "D/10")]
    >>> Problem(layers, left=Dirichlet("sin(t)"), right=Inflow(0), parameters={"D": 2})
    Problem(
        layers=[
            Layer(thickness=0.5, diffusivity='D'),
            Layer(thickness=0.5, diffusivity='D/10'),
        ],
        left=Dirichlet(value='sin(t)'),
        right=Inflow(inflow=0.0),
        parameters={'D': 2.0},
    )

    A enters on the left and turns into B, which stays where it is made:

    >>> from multdiff_sym import Reaction
    >>> problem = Problem(
    ...     [Layer(1, diffusivity={"A": 1, "B": 0})],
    ...     left=Dirichlet({"A": 1}),
    ...     right=Inflow(0),
    ...     species=["A", "B"],
    ...     reactions=[Reaction("A", "B", rate=2)],
    ... )
    >>> problem.species
    ('A', 'B')
    """

    layers: tuple[Layer, ...]
    interfaces: tuple[Interface, ...]
    left: Face | None
    right: Face | None
    geometry: str
    start: Number
    title: str
    parameters: Parameters = _NO_PARAMETERS
    units: Units = NO_UNITS
    species: tuple[str, ...] = ()
    reactions: tuple[Reaction, ...] = ()

    @exclusively
    def __init__(
        self,
        layers: Iterable[Layer],
        *,
        interfaces: Iterable[Interface] | None = None,
        left: OneOrEach[Face] | None = None,
        right: OneOrEach[Face] | None = None,
        geometry: str = "slab",
        start: NumberLike = 0.0,
        title: str = "",
        parameters: Mapping[str, NumberLike] | None = None,
        units: Mapping[str, str] | None = None,
        species: Iterable[str] | None = None,
        reactions: Iterable[Reaction] | None = None,
    ) -> None:
        layers = tuple_of(layers, Layer)
        vars(self).update(
            layers=layers,
            interfaces=_interfaces(interfaces, len(layers)),
            left=read_face(left, "left"),
            right=read_face(right, "right"),
            geometry=choice(geometry, "geometry", GEOMETRIES),
            start=_start(start, geometry),
            title=_title(title),
            parameters=_parameters(parameters),
            units=NO_UNITS if units is None else Units(units),
        )
        if species is not None:
            vars(self)["species"] = species_names(species)
        if reactions is not None:
            vars(self)["reactions"] = tuple_of(reactions, Reaction)
        used = names_used(self)
        if used:
            # Building the problem in numbers checks it.
            vars(self)["_in_numbers"] = with_numbers(self, self.parameters.known)
        elif self.species:
            vars(self)["_by_species"] = _each_species(self)
        else:
            _check(self)
        # `Parameters` come from another problem or from a file, which has given this warning.
        if not isinstance(parameters, Parameters):
            self.parameters.warn_of_unused(used, ", unless needed by `fit` or `compare`")

    @exclusively
    def subs(self, /, **values: NumberLike) -> Problem:
        """Return a variant in which some parameters have new values.

        Parameters
        ----------
        **values : number
            The new value of each parameter, by its name. It may be a formula of the others.

        Returns
        -------
        Problem
            The variant. Parameters that were stated as formulas follow the new values.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> parameters = {"D": 1, "k": "2*D"}
        >>> soil = Problem([Layer("inf", "D", decay="k")], left=Dirichlet(1), parameters=parameters)
        >>> soil.subs(D=3).parameters["k"]
        6.0
        """
        return replace(self, parameters=self.parameters.changed(values))

    def __repr__(self) -> str:
        arguments = {name: getattr(self, name) for name in _REPR_ORDER}
        arguments["species"] = list(self.species)
        defaults = {
            "title": "",
            "geometry": "slab",
            "start": 0,
            "interfaces": _interfaces(None, len(self.layers)),
            "species": [],
            "reactions": (),
            "left": None,
            "right": None,
            "parameters": _NO_PARAMETERS,
            "units": NO_UNITS,
        }
        return call_text_in_lines("Problem", without_defaults(arguments, defaults))


def in_numbers(problem: Problem) -> Problem:
    """Return the problem with its parameters replaced by their values."""
    return vars(problem).get("_in_numbers", problem)


def with_numbers(problem: Problem, known: Mapping[str, sp.Expr]) -> Problem:
    """Return the problem with its parameters replaced by the `known` values."""
    parts = {key: with_values(getattr(problem, key), known, key) for key in _FIELDS_WITH_PARAMETERS}
    return Problem(
        **parts,
        geometry=problem.geometry,
        title=problem.title,
        units=problem.units,
        species=problem.species or None,
    )


def names_used(problem: Problem) -> set[str]:
    """Return the names of the parameters that occur in the problem's numbers and formulas."""
    return names_in(tuple(getattr(problem, key) for key in _FIELDS_WITH_PARAMETERS))


def conditions(problem: Problem) -> dict[str, Condition]:
    """Return the general form of each face that the body has, under "left" and "right"."""
    by_side = {}
    if problem.left is not None:
        by_side["left"] = condition("left", problem.left, problem.layers[0])
    if problem.right is not None:
        by_side["right"] = condition("right", problem.right, problem.layers[-1])
    return by_side


def edges_of(problem: Problem) -> list[sp.Expr]:
    """Return the exact positions of the faces and interfaces, from left to right."""
    thicknesses = [symbolic(layer.thickness) for layer in problem.layers]
    start = symbolic(problem.start)
    reaches_minus_infinity = len(thicknesses) > 1 and thicknesses[0] == sp.oo
    if reaches_minus_infinity:
        return [-sp.oo, *accumulate(thicknesses[1:], initial=start)]
    return list(accumulate(thicknesses, initial=start))


def _check(problem: Problem) -> None:
    """Refuse a problem in numbers whose parts do not fit together, or whose properties are bad."""
    check_without_species(problem)
    check_consistency(problem)
    if any(map(is_graded, problem.layers)):
        check_property_values(problem.layers, edges_of(problem))


def _each_species(problem: Problem) -> dict[str, Problem]:
    """Check a problem in numbers that has species, and return each species by itself."""
    check_species(problem)
    by_name = {}
    for name in problem.species:
        with located(f"species {name}"):
            by_name[name] = Problem(
                **parts_of_species(problem, name),
                geometry=problem.geometry,
                start=problem.start,
                title=problem.title,
                units=problem.units,
            )
    if _has_graded_rate(problem):
        check_rates(problem.reactions, problem.layers, edges_of(problem))
    return by_name


def _has_graded_rate(problem: Problem) -> bool:
    own_reactions = chain.from_iterable(layer.reactions for layer in problem.layers)
    return any(varies(reaction.rate) for reaction in chain(problem.reactions, own_reactions))


def _interfaces(given: Iterable[Interface] | None, layer_count: int) -> tuple[Interface, ...]:
    interfaces = () if given is None else tuple_of(given, Interface)
    if interfaces:
        return interfaces
    return (PERFECT_CONTACT,) * (layer_count - 1)


def _start(given: object, geometry: str) -> Number:
    if geometry == "slab":
        return number(given, "start", OPEN)
    return positive(given, "start, the inner radius,", zero=True)


def _title(given: object) -> str:
    if not isinstance(given, str):
        raise ProblemError(f"title must be text, got {shown(given)}; put it in quotes")
    return given


def _parameters(given: Mapping[str, NumberLike] | None) -> Parameters:
    if given is None:
        return _NO_PARAMETERS
    if isinstance(given, Parameters):
        return given
    return Parameters(given)
