"""Seeded random networks, against conservation and against other statements of the same problem.

Each species is compared on its own scale.
"""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from mixtures import cut_in_two, edges, inside
from random_networks import MASSES, random_network

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Reaction, Trap, solve
from multdiff_sym.answers.grid import Grid
from multdiff_sym.answers.solver_options import Options
from multdiff_sym.model.species import is_immobile, one_species

TIMES = np.array([0.05, 0.4])
QUANTITIES = ("u", "flux", "total", "passed", "trapped")
slow = pytest.mark.slow


def cases(slabs, *others):
    """Seeds of uniform slabs, and (seed, geometry, graded) for problems that need elements."""
    quick = [(seed, "slab", False) for seed in slabs]
    return pytest.mark.parametrize(
        ("seed", "geometry", "graded"), [*quick, *(pytest.param(*c, marks=slow) for c in others)]
    )


def fields(problem, positions, quantities=QUANTITIES):
    """By species, or under None without any: the fields with their errors."""
    found = {}
    grid = None
    for name in problem.species or [None]:
        grid = Grid(problem, Options(), name, sibling=grid)
        found[name] = grid.fields(quantities, grid.locate(positions), TIMES)
    return found


def assert_same(first, second):
    """Two sets of fields differ by no more than their error estimates."""
    for quantity, field in first.items():
        other = second[quantity]
        assert (np.abs(field.values - other.values) <= field.error + other.error).all(), quantity


def is_stirred(layer):
    return inf in layer.diffusivity.values()


def with_layers(problem, change):
    return replace(problem, layers=[change(layer) for layer in problem.layers])


@cases(range(12), (40, "sphere", False), (55, "cylinder", True), (15, "slab", True))
def test_the_mass_changes_by_what_passes_the_faces(seed, geometry, graded):
    problem = random_network(seed, geometry, graded=graded, conserving=True)
    found = fields(problem, edges(problem)[[0, -1]].astype(float), ("total", "passed"))
    inwards = np.array([problem.left is not None, -(problem.right is not None)])
    u = solve(problem)

    imbalance = error = 0
    for name, own in found.items():
        at_start = u[name].amount(0)
        gained = own["total"].values[:, 0] - at_start
        imbalance += MASSES[name] * (gained - own["passed"].values @ inwards)
        error += MASSES[name] * (own["total"].error[:, 0] + own["passed"].error.sum(axis=1))
        error += MASSES[name] * 4 * np.spacing(at_start)
    assert (np.abs(imbalance) <= error).all()


@cases([2, 3, 8, 14, 16, 18, 21, 30, 35], (40, "sphere", False), (55, "cylinder", True))
def test_a_layer_may_be_cut_in_two(seed, geometry, graded):
    problem = random_network(seed, geometry, graded=graded)
    # What mixes at t = 0 within a stirred layer does not count as passed, so none of those is cut.
    index = next(
        index
        for index, layer in enumerate(problem.layers)
        if layer.thickness != inf and not is_stirred(layer)
    )
    whole = fields(problem, inside(problem))
    cut = fields(cut_in_two(problem, index), inside(problem))
    for name in problem.species:
        assert_same(whole[name], cut[name])


@cases([2, 5, 13, 16, 18, 24, 27, 33], (46, "sphere", False), (52, "cylinder", True))
def test_species_without_reactions_ignore_one_another(seed, geometry, graded):
    problem = random_network(seed, geometry, graded=graded)
    problem = with_layers(problem, lambda layer: replace(layer, reactions=[]))
    together = fields(problem, inside(problem))
    for name in problem.species:
        if not is_immobile(problem, name):
            assert_same(together[name], fields(one_species(problem, name), inside(problem))[None])


@cases([0, 9, 16, 18, 32], (52, "cylinder", True))
def test_a_trap_is_an_immobile_species(seed, geometry, graded):
    problem = random_network(seed, geometry, graded=graded, conserving=True)
    holder = next(name for name in problem.species if not is_immobile(problem, name))
    exchange = [Reaction(holder, "W", 3), Reaction("W", holder, 0.4)]

    def with_store(layer):
        return replace(
            layer,
            diffusivity={**layer.diffusivity, "W": 0},
            capacity={**layer.capacity, "W": layer.capacity[holder]},
        )

    bare = with_layers(problem, lambda layer: replace(layer, traps=[], blocks=[]))
    trapping = with_layers(bare, lambda layer: replace(layer, traps={holder: [Trap(3, 0.4)]}))
    reacting = replace(
        bare,
        layers=[with_store(layer) for layer in bare.layers],
        species=[*bare.species, "W"],
        reactions=exchange,
    )
    by_trap = fields(trapping, inside(problem), ("u", "flux", "trapped"))
    by_species = fields(reacting, inside(problem), ("u", "flux"))
    assert_same({"u": by_trap[holder]["trapped"]}, by_species["W"])
    for name in problem.species:
        assert_same(by_species[name], by_trap[name])


@slow
@pytest.mark.parametrize("seed", [9, 15, 19, 26])
def test_elements_agree_with_slices(seed):
    """A rate that varies far below the rounding has its layer solved by elements."""
    problem = random_network(seed)

    def as_graded(layer):
        reactions = [replace(each, rate=f"{each.rate}*(1 + x/10^30)") for each in layer.reactions]
        return replace(layer, reactions=reactions)

    graded = with_layers(problem, as_graded)
    assert solve(graded)["A"]._grid.body.has_elements
    by_slices = fields(problem, inside(problem))
    by_elements = fields(graded, inside(problem))
    for name in problem.species:
        assert_same(by_slices[name], by_elements[name])


def test_elements_keep_the_digits_of_a_tiny_species_in_a_pair():
    """With its large capacity, B weighs more in the equations of A than in its own."""

    def pair(rate):
        layer = Layer(1, {"A": 1, "B": 30}, capacity={"B": 1e4})
        reactions = [Reaction("A", "B", rate), Reaction("B", "A", 1)]
        faces = {"left": Dirichlet({"A": 1}), "right": Inflow(0)}
        grid = Grid(
            Problem([layer], species=["B", "A"], reactions=reactions, **faces), Options(), "B"
        )
        with grid.ar.working():
            return grid.default.attempt(
                grid.body, ("u",), grid.locate(np.array([0.4])), TIMES
            ).fields

    by_slices = pair(1e-40)
    by_elements = pair("(1 + x/10^30)/10^40")
    assert_same(by_slices, by_elements)
    assert (by_elements["u"].error < 1e-12 * by_slices["u"].values).all()
