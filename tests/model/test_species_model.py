"""Problems with species: each species is the ordinary problem that one would state by hand."""

import pickle
import re
from dataclasses import replace

import pytest

from multdiff_sym import (
    Blocks,
    Convective,
    Dirichlet,
    Gradient,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Reaction,
    Robin,
    Table,
    Trap,
    limits,
)
from multdiff_sym.model.species import is_immobile, one_species, reactions_in

SEALED = Inflow(0)
B_STAYS = Layer(1, {"A": 1, "B": 0})
PLAIN = Layer(1, 1)


def pair(*layers, **changes):
    arguments = {"left": SEALED, "right": SEALED, "species": ["A", "B"]} | changes
    return Problem(layers or [PLAIN], **arguments)


def with_rate(rate, *layers, **changes):
    return pair(*layers, reactions=[Reaction("A", "B", rate)], **changes)


def everything():
    first = Layer(
        "L",
        {"A": "D*(1 + x)", "B": 2, "C": 0},
        capacity={"B": 3, "C": "D"},
        initial={"C": "x"},
        velocity=0.5,
        traps={"A": [Trap("k", 1)]},
        reactions=[Reaction("B", "C", "k*x", stoichiometry="n")],
    )
    second = Layer(
        1,
        {"A": 1, "B": 4, "C": 0},
        conductivity=8,
        decay={"B": "k"},
        source={"A": "t"},
        blocks=[Blocks(1, 2, 3)],
    )
    return Problem(
        [first, second],
        interfaces=[Interface({"A": "n"}, transfer=7)],
        left=Convective({"A": 1, "B": "k"}, {"B": "sin(t)"}),
        right={"A": Gradient("n"), "B": Dirichlet(1)},
        species=["A", "B", "C"],
        reactions=[Reaction("A", "B", "2*k")],
        parameters={"L": 2, "D": 5, "k": 3, "n": 0.5},
    )


def test_each_species_is_the_problem_stated_by_hand():
    blocks = [Blocks(1, 2, 3)]
    a = Problem(
        [
            Layer(2, "5*(1 + x)", velocity=0.5, traps=[Trap(3, 1)]),
            Layer(1, 1, conductivity=8, source="t", blocks=blocks),
        ],
        interfaces=[Interface(0.5, 7)],
        left=Convective(1, 0),
        right=Gradient(0.5),
    )
    b = Problem(
        [Layer(2, 2, capacity=3, velocity=0.5), Layer(1, 4, 8, decay=3, blocks=blocks)],
        interfaces=[Interface(1, 7)],
        left=Convective(3, "sin(t)"),
        right=Dirichlet(1),
    )
    c = Problem(
        [Layer(2, 1, capacity=5, initial="x"), Layer(1, 1, blocks=blocks)],
        left=SEALED,
        right=SEALED,
    )
    problem = everything()
    assert [one_species(problem, name) for name in "ABC"] == [a, b, c]
    assert [is_immobile(problem, name) for name in "ABC"] == [False, False, True]
    assert one_species(problem, "A") is one_species(problem, "A")


def test_reactions_follow_the_parameters():
    problem = everything().subs(k=4, n=2)
    assert reactions_in(problem, 0) == (Reaction("A", "B", 8), Reaction("B", "C", "4*x", 2))
    assert reactions_in(problem, 1) == (Reaction("A", "B", 8),)
    with pytest.raises(ProblemError, match=r"rate must be zero or positive.*k = -1"):
        with_rate("k", parameters={"k": 1}).subs(k=-1)


def test_a_parameter_can_make_a_species_immobile():
    problem = pair(Layer(1, {"A": 1, "B": "D"}), parameters={"D": 1})
    assert not is_immobile(problem, "B")
    assert is_immobile(problem.subs(D=0), "B")


@pytest.mark.parametrize(
    "copy_of",
    [lambda each: eval(repr(each)), lambda each: pickle.loads(pickle.dumps(each)), replace],
)
def test_copies_are_equal(copy_of):
    problem = everything()
    for part in (problem, *problem.layers, *problem.interfaces, problem.left, *problem.reactions):
        assert copy_of(part) == part
        assert hash(copy_of(part)) == hash(part)
    assert one_species(copy_of(problem), "A") == one_species(problem, "A")


def test_what_differs_is_unequal():
    assert pair() != pair(species=["B", "A"])
    assert with_rate(1) != with_rate(2)
    assert Layer(1, 1, reactions=[Reaction("A", "B", 1)]) != PLAIN
    assert Layer(1, 2, capacity={"A": 3}) != Layer(1, 2, conductivity={"A": 3})
    assert hash(Layer(1, {"A": 1, "B": 2})) == hash(Layer(1, {"B": 2, "A": 1}))


def test_variants_of_a_layer():
    each = {"A": 2}
    layer = Layer(1, 4, capacity=each)
    assert replace(layer, diffusivity=5) == Layer(1, 5, capacity=each)
    assert replace(layer, conductivity=each) == Layer(1, 4, conductivity=each)
    assert replace(layer, capacity=3) == Layer(1, 4, capacity=3)
    assert replace(Layer(1, 4), initial=each) == Layer(1, 4, initial=each)
    assert replace(Layer(1, 4), capacity=each) == layer
    mixed = Layer(1, 4, conductivity={"B": 1}, capacity=each)
    assert replace(mixed, capacity={"A": 5}).conductivity == {"B": 1}


def test_a_dict_is_copied():
    given = {"A": 1, "B": 2}
    layer = Layer(1, given)
    given["A"] = -1
    assert layer.diffusivity == {"A": 1, "B": 2}


def test_breakpoints_go_with_the_callables():
    problem = pair(left=Dirichlet({"A": abs, "B": 1}, breakpoints=[2]))
    assert one_species(problem, "A").left == Dirichlet(abs, breakpoints=[2])
    assert one_species(problem, "B").left == Dirichlet(1)


def test_an_immobile_species_is_sealed_only_where_the_body_has_a_face():
    core = Layer(1, {"A": "inf", "B": 0})
    outside = Layer("inf", {"A": 1, "B": 0})
    placeholder = one_species(pair(core, outside, left=None, right=None, geometry="sphere"), "B")
    assert placeholder == Problem([PLAIN, Layer("inf", 1)], geometry="sphere")


@pytest.mark.parametrize("face", [None, SEALED])
def test_all_species_may_be_immobile(face):
    problem = pair(Layer(1, {"A": 0, "B": 0}), left=face, right=face)
    assert one_species(problem, "A") == Problem([PLAIN], left=SEALED, right=SEALED)


@pytest.mark.parametrize(
    "rate",
    ["4*x", "sin(pi*x)", "x^2 - 2*x + 1", "sqrt(x)", "Max(0, x - 0.5)", Table([-1, 1], [-1, 1])],
)
def test_a_graded_rate_may_touch_zero(rate):
    assert reactions_in(with_rate(rate), 0) == (Reaction("A", "B", rate),)


MANY = [f"S{index}" for index in range(limits.SPECIES + 1)]
REFUSALS = {
    "species: 'A' is listed twice": lambda: pair(species=["A", "A"]),
    "species: 'value' is also a key": lambda: pair(species=["value"]),
    "species: expected a list of names": lambda: pair(species="AB"),
    "species: the name of a species must be text": lambda: pair(species=[1, 2]),
    "species: ' A' cannot name a species": lambda: pair(species=[" A"]),
    "species: a problem may have 200 species": lambda: pair(species=MANY),
    "layer 1: decay: unknown species 'b'; did you mean 'B'?": lambda: pair(
        Layer(1, 1, decay={"b": 1})
    ),
    "left: value: unknown species 'C'": lambda: pair(left=Dirichlet({"C": 1})),
    "interface 1: partition: unknown species 'C'": lambda: pair(
        PLAIN, PLAIN, interfaces=[Interface({"C": 2})]
    ),
    "reaction 1: product: unknown species 'C'": lambda: pair(reactions=[Reaction("A", "C", 1)]),
    "layer 1: reaction 1: reactant: unknown species 'C'": lambda: pair(
        Layer(1, 1, reactions=[Reaction("C", "A", 1)])
    ),
    "unknown species 'C'; use one of A, B": lambda: one_species(pair(), "C"),
    "layer 1: diffusivity is missing for species 'B'": lambda: pair(Layer(1, {"A": 1})),
    "species A: diffusivity must be zero or positive": lambda: Layer(1, {"A": -1}),
    "thickness is the same for all species": lambda: Layer({"A": 1}, 1),
    "species A: layer 1: both conductivity and capacity": lambda: pair(
        Layer(1, 1, conductivity=2, capacity={"A": 2})
    ),
    "species B: layer 1: diffusivity is zero at x = 0": lambda: pair(Layer(1, {"A": 1, "B": "x"})),
    "rate must be zero or positive": lambda: Reaction("A", "B", -1),
    "stoichiometry must be zero or positive": lambda: Reaction("A", "B", 1, -1),
    "a reaction needs a product": lambda: Reaction("A", None, 1),
    "'A' is both reactant and product": lambda: Reaction("A", "A", 1),
    "rate: 't' depends on t": lambda: Reaction("A", "B", "t"),
    "layer 2: reaction of A to B: rate becomes negative at x = 1.5": lambda: with_rate(
        "1.5 - x", PLAIN, PLAIN
    ),
    "rate becomes negative at x = 0.2999": lambda: with_rate("1 - 2*exp(-1e8*(x - 0.3)^2)"),
    "rate becomes negative at x = 0;": lambda: with_rate("exp(100*x) - 2"),
    "rate has no finite real value at x = 0": lambda: with_rate("1/x"),
    "rate is negative at x = 0.5": lambda: with_rate(Table([0, 0.5, 1], [0, -1, 0])),
    "cannot in a stirred layer; give this layer": lambda: with_rate("x", Layer(1, "inf")),
    "cannot in an infinite layer": lambda: with_rate("x", Layer("inf", 1), right=None),
    "species B: decay varies with x": lambda: pair(
        Layer(1, {"A": "inf", "B": 0}, decay={"B": "x"})
    ),
    "layer 1: the layer is stirred for 'A' and not for 'B'": lambda: pair(
        Layer(1, {"A": "inf", "B": 1})
    ),
    "layer 2: the diffusivity of species 'B' is 0 in layer 1": lambda: pair(B_STAYS, PLAIN),
    "layer 2: the diffusivity of species 'B' is 0 here": lambda: pair(PLAIN, B_STAYS),
    "left: species 'B' is immobile": lambda: pair(B_STAYS, left=Dirichlet({"B": 1})),
    "right: species 'B' is immobile": lambda: pair(B_STAYS, right={"A": SEALED, "B": SEALED}),
    "has no velocity": lambda: pair(replace(B_STAYS, velocity={"B": 1})),
    "has no conductivity": lambda: pair(replace(B_STAYS, conductivity={"B": 1})),
    "has no interface": lambda: pair(B_STAYS, B_STAYS, interfaces=[Interface({"B": 2})]),
    "left: species 'B' has no condition": lambda: pair(left={"A": SEALED}),
    "left: species A: expected Dirichlet": lambda: pair(left={"A": 1, "B": 0}),
    "left: expected Dirichlet": lambda: pair(left=1),
    "cannot be by species": lambda: pair(left={"A": Inflow({"A": 1}), "B": SEALED}),
    "left: a solid sphere has no face": lambda: pair(geometry="sphere"),
    "species B: left: transfer is missing": lambda: pair(left=Convective({"A": 1}, 0)),
    "species B: left: a and b are both 0": lambda: pair(left=Robin({"A": 1, "B": 0}, 0, 1)),
    "breakpoints go with a callable only": lambda: Inflow({"A": 1}, breakpoints=[1]),
    "layer 1: diffusivity is given by species": lambda: pair(B_STAYS, species=None),
    "left: inflow is given by species": lambda: pair(left=Inflow({"A": 1}), species=None),
    "left: the condition is given by species": lambda: pair(left={"A": SEALED}, species=None),
    "interface 1: transfer is given by species": lambda: pair(
        PLAIN, PLAIN, interfaces=[Interface(1, {"A": 1})], species=None
    ),
    "reactions: a reaction needs species": lambda: with_rate(1, species=None),
    "layer 1: a reaction needs species": lambda: pair(
        Layer(1, 1, reactions=[Reaction("A", "B", 1)]), species=None
    ),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(message):
    with pytest.raises(ProblemError, match=re.escape(message)):
        REFUSALS[message]()
