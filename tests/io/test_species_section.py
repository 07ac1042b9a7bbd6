"""A problem file with species states the same problem as the calls in Python do."""

import re

import pytest

from multdiff_sym import (
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Reaction,
    Robin,
    Table,
    Trap,
    load,
)
from multdiff_sym.io.problem_file import ProblemFile
from multdiff_sym.model.by_species import TABLE_KEYS
from multdiff_sym.model.species import is_immobile, reactions_in

TEXT = """
species = ["A", "B"]
parameters = { k = 2 }

[left]
value = { A = { table = "inlet.csv" } }

[right.A]
a = 1
b = 2
g = 3

[right.B]
inflow = { times = [0, 1], values = [0, 1] }

[[layers]]
thickness = 1
diffusivity = { A = { positions = [0, 1], values = [1, 2] }, B = "1 + x" }
initial = { positions = [0, 1], values = [3, 4] }
traps = { B = [{ capture = 1, release = 2 }] }
reactions = [{ reactant = "B", product = "A", rate = { positions = [0, 1], values = [0, "k"] } }]

[[layers]]
thickness = 2
diffusivity = 3
traps = { capture = 4, release = 5 }

[[interfaces]]
partition = { B = 2 }

[[reactions]]
reactant = "A"
product = "B"
rate = "k"
stoichiometry = "k/4"
"""


def written(folder, text):
    (folder / "inlet.csv").write_text("t,u\n0,1\n1,5\n")
    path = folder / "pair.toml"
    path.write_text(text)
    return path


def test_a_file_states_the_same_as_python(tmp_path):
    first = Layer(
        1,
        {"A": Table([0, 1], [1, 2]), "B": "1 + x"},
        initial=Table([0, 1], [3, 4]),
        traps={"B": [Trap(1, 2)]},
        reactions=[Reaction("B", "A", Table([0, 1], [0, "k"]))],
    )
    expected = Problem(
        [first, Layer(2, 3, traps=[Trap(4, 5)])],
        interfaces=[Interface({"B": 2})],
        left=Dirichlet({"A": Table([0, 1], [1, 5])}),
        right={"A": Robin(1, 2, 3), "B": Inflow(Table([0, 1], [0, 1]))},
        species=["A", "B"],
        reactions=[Reaction("A", "B", "k", "k/4")],
        parameters={"k": 2},
    )
    file = ProblemFile(written(tmp_path, TEXT))
    assert file.problem == expected
    assert tmp_path / "inlet.csv" in file.inputs


def test_settings_reach_the_reactions(tmp_path):
    problem = ProblemFile(written(tmp_path, TEXT), {"k": "8"}).problem
    expected = (Reaction("A", "B", 8, 2), Reaction("B", "A", Table([0, 1], [0, 8])))
    assert reactions_in(problem, 0) == expected


def test_one_diffusivity_of_zero_holds_for_all_species(tmp_path):
    text = 'species = ["A", "B"]\nlayers = [{ thickness = 1, diffusivity = 0 }]'
    problem = load(written(tmp_path, text))
    assert is_immobile(problem, "A")
    assert is_immobile(problem, "B")


def test_the_model_knows_every_key_of_a_table(tmp_path):
    text = TEXT.replace("times = [0, 1],", "times = [0, 1], zzz = 1,")
    with pytest.raises(ProblemError) as refusal:
        load(written(tmp_path, text))
    listed = str(refusal.value).partition("use one of ")[2].split(", ")
    assert {*listed, "positions"} == set(TABLE_KEYS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('B = "1 + x"', 'b = "1 + x"', "layer 1: diffusivity: unknown species 'b'; did you mean"),
        ("value = { A", "value = { a", "left: value: unknown species 'a'; did you mean 'A'?"),
        ("value = { A", "valeu = { A", "left: unknown key 'valeu'; did you mean 'value'?"),
        ("{ A = { table", "{ A = { file", "value: species A: unknown key 'file'; did you mean"),
        ('{ A = { table = "inlet.csv" } }', '{ file = "inlet.csv" }', "did you mean 'table'?"),
        ("[right.B]", "[right.C]", "right: unknown species 'C'"),
        ("[right.A]", "[right]", "right: the key a stands beside the name of a species"),
        ("a = 1\nb = 2\ng = 3", "", "right: species 'A' has no condition"),
        ("traps = { B", "traps = { C", "layer 1: traps: unknown species 'C'"),
        ('product = "B"\n', "", "reaction 1: a reaction needs a product; for a loss"),
        (
            "stoichiometry",
            "yield",
            "reaction 1: unknown key 'yield'; did you mean 'stoichiometry'?",
        ),
        ("rate = { positions", "rate = { times", "reaction 1: rate: a property of a layer may"),
        ('species = ["A", "B"]', "", "if A is a species, list it in species = [...]"),
        ('["A", "B"]', '["A", "B", "values"]', "species: 'values' is also a key"),
        ('["A", "B"]', '"A"', "species: expected a list of names"),
    ],
)
def test_refusals(tmp_path, old, new, message):
    with pytest.raises(ProblemError, match=re.escape(message)):
        load(written(tmp_path, TEXT.replace(old, new)))
