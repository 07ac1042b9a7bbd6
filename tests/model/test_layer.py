"""A layer's conductivity and capacity: in equality, in pickles and in `dataclasses.replace`."""

import pickle
import pydoc
from dataclasses import FrozenInstanceError, asdict, replace

import pytest

from multdiff_sym import Layer, ProblemError, Trap

BY_CAPACITY = Layer(1, 2, capacity=3)
BY_CONDUCTIVITY = Layer(1, 2, 6)
STIRRED = Layer(1, "inf", capacity=3)


def test_the_signatures_in_the_help_show_no_private_argument():
    text = pydoc.render_doc(Layer, renderer=pydoc.plaintext)
    assert "capacity: " in text
    assert "_before: " not in text


@pytest.mark.parametrize("layer", [BY_CAPACITY, STIRRED, Layer("pi", "1/3", "sqrt(2)")])
def test_a_layer_as_a_dict(layer):
    fields = asdict(layer)
    assert fields["conductivity"] == layer.conductivity
    assert fields["capacity"] == layer.capacity
    assert Layer(**fields) == layer


def test_equality_does_not_depend_on_which_was_given():
    assert BY_CAPACITY == BY_CONDUCTIVITY
    assert hash(BY_CAPACITY) == hash(BY_CONDUCTIVITY)
    assert Layer(1, "inf", capacity=4) != STIRRED


@pytest.mark.parametrize(
    "name", ["thickness", "diffusivity", "conductivity", "initial", "decay", "source", "velocity"]
)
def test_every_argument_counts_in_equality_and_is_frozen(name):
    assert replace(BY_CONDUCTIVITY, **{name: 7}) != BY_CONDUCTIVITY
    with pytest.raises(FrozenInstanceError):
        setattr(BY_CONDUCTIVITY, name, 7)


def test_a_variant_keeps_all_the_rest():
    layer = Layer(1, 2, 3, "x", 4, "t", velocity=5, traps=[Trap(6, 7)])
    assert replace(layer) == layer
    assert replace(layer, traps=[]) != layer


@pytest.mark.parametrize(
    ("layer", "changes", "expected"),
    [
        (BY_CAPACITY, {"diffusivity": 4}, Layer(1, 4, capacity=3)),
        (BY_CONDUCTIVITY, {"diffusivity": 4}, Layer(1, 4, 6)),
        (Layer(1, 2), {"diffusivity": 4}, Layer(1, 4, 2)),
        (BY_CONDUCTIVITY, {"diffusivity": "inf"}, STIRRED),
        (STIRRED, {"diffusivity": 2}, BY_CAPACITY),
        (BY_CAPACITY, {"conductivity": 1}, Layer(1, 2, 1)),
        (BY_CONDUCTIVITY, {"capacity": 5}, Layer(1, 2, 10)),
        (BY_CONDUCTIVITY, {"conductivity": None, "capacity": 5}, Layer(1, 2, 10)),
        # None takes back what was stated, and nothing else.
        (BY_CONDUCTIVITY, {"conductivity": None}, Layer(1, 2)),
        (BY_CAPACITY, {"capacity": None}, Layer(1, 2)),
        (BY_CAPACITY, {"conductivity": None}, BY_CAPACITY),
        # A value that is asked for holds, even if it equals the layer's old one.
        (BY_CAPACITY, {"diffusivity": 4, "conductivity": 6}, Layer(1, 4, 6)),
        (BY_CONDUCTIVITY, {"diffusivity": 4, "capacity": 3}, Layer(1, 4, 12)),
    ],
)
def test_what_a_variant_inherits(layer, changes, expected):
    assert replace(layer, **changes) == expected
    assert replace(pickle.loads(pickle.dumps(layer)), **changes) == expected


def test_a_variant_cannot_be_given_both():
    with pytest.raises(ProblemError, match="both conductivity and capacity"):
        replace(BY_CAPACITY, conductivity=1, capacity=5)
