"""The steps of the proof: each bound holds, and the theorem needs every one of its terms."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from bound_checks import HALF_SPACE, chain_of, erfc_front, mp, spreading_gaussian
from flint import acb, arb, fmpq

from multdiff_sym import Convective, Inflow, Interface, Layer, Problem, Trap
from multdiff_sym.methods.certified.bounded_inversion import Inversion
from multdiff_sym.methods.certified.chain import Shape
from multdiff_sym.methods.certified.chain_transfer import Transfer
from multdiff_sym.methods.certified.effort import Effort
from multdiff_sym.methods.certified.energy import Energy
from multdiff_sym.methods.certified.exact_request import exact_signals
from multdiff_sym.methods.certified.load_sizes import load_sizes, remainder_sizes
from multdiff_sym.methods.certified.symmetric_form import SymmetricForm
from multdiff_sym.numeric.enclosures import precision

# This body is so wide that its ends change no digit of the Gaussian here.
WIDE_SLAB = Problem([Layer(26, 1, initial="exp(-x^2)")], left=Inflow(0), right=Inflow(0), start=-13)
AMPLE = Effort(step=60, ends=60, fit=60, bits=320)


@pytest.mark.parametrize(
    ("starved_term", "effort", "problem", "exact"),
    [
        ("step", AMPLE._replace(step=3), HALF_SPACE, erfc_front),
        ("ends", AMPLE._replace(ends=3), HALF_SPACE, erfc_front),
        ("fit", AMPLE._replace(fit=5), WIDE_SLAB, spreading_gaussian),
        ("rounding", AMPLE._replace(bits=24), HALF_SPACE, erfc_front),
    ],
)
def test_a_starved_rule_is_still_enclosed_but_not_without_its_term(
    starved_term, effort, problem, exact
):
    with precision(effort.bits):
        chain = chain_of(problem, [(0, "1/2")], effort.fit)
        inversion = Inversion(chain, exact_signals(chain.loads, np.array([1.0])), [sp.S.One])
        rules = inversion.rules(effort.step, effort.ends)
        balls = inversion.sums(rules)
        terms = inversion.bounds(rules)._asdict()

    with precision(AMPLE.bits):
        for quantity, true_value in enumerate(exact(0.5, 1)):
            ball = balls[quantity, 0, 0]
            bounds = {name: term[quantity, 0, 0] for name, term in terms.items()}
            bounds["rounding"] = ball.rad()
            error = abs(ball.mid() - arb(str(true_value)))
            assert 1e-9 < error < sum(bounds.values()) < arb.pos_inf()
            del bounds[starved_term]
            assert error > 1000 * sum(bounds.values())


FLOWING = Problem(
    [
        Layer(1, 0.5, velocity=2, initial="x^2", source="DiracDelta(x - 0.5)"),
        Layer("inf", 2, velocity=1, initial="1 + exp(-x)", traps=[Trap(2, 1, initial=-3)]),
    ],
    interfaces=[Interface(0.5, 3)],
    left=Convective(2, 1),
)
SOLID_SPHERE = Problem(
    [
        Layer(1, 2, initial="1 + x^2", traps=[Trap(1, 2, initial=1)]),
        Layer("inf", 1, initial="2 + exp(-x)/x", decay=0.5),
    ],
    interfaces=[Interface(2, 4)],
    geometry="sphere",
)


@pytest.mark.parametrize("problem", [FLOWING, SOLID_SPHERE])
@pytest.mark.parametrize("w", [0.01, 1, 30, 0.1 + 3j, 2 + 40j])
def test_the_energy_estimate_bounds_the_transfer_function(problem, w):
    with precision(128):
        w = acb(w)
        chain = chain_of(problem, [(0, 0), (0, "1/2"), (1, 1), (1, 3)], fit=5)
        energy = Energy(chain, shift=arb(0))
        transfer = Transfer(chain, np.array([w * w]))
        for load in range(len(chain.loads)):
            bounds = energy.bound(load_sizes(chain, load), w.real) * (abs(w) / w.real) ** 3
            for values, bound in zip(transfer.response(load), bounds, strict=True):
                assert all(abs(value) < bound < arb.pos_inf() for value in values.flat)


def test_the_norm_of_a_profile_is_bounded_closely_on_short_links():
    layer = Layer(1, 2, capacity=3, velocity=4, initial="x^2*exp(x)")
    problem = Problem([layer], left=Inflow(0), right=Inflow(0))
    with precision(128):
        chain = chain_of(problem, [(0, Fraction(k, 50)) for k in range(50)], fit=5)
        bound = float(load_sizes(chain, 0).norm)
    # z/u = exp(−2x) cancels the square of the profile's exponential.
    exact = mp.sqrt(mp.quad(lambda x: 3 * x**4, [0, 1]))
    assert exact < bound < 1.1 * exact


def test_the_tail_of_a_gaussian_is_in_the_bound():
    problem = Problem([Layer("inf", 1, initial="exp(-x^2)")], left=Inflow(0))
    with precision(320):
        chain = chain_of(problem, [(0, 0)], fit=5)
        tail = chain.shapes[0].parts[-1]
        chain.shapes[0] = Shape([tail], {})
        bound = float(remainder_sizes(chain, 0).norm)
    exact = mp.sqrt(mp.quad(lambda x: mp.exp(-2 * x * x), [float(tail.part.start), 9]))
    assert exact < bound < 1.1 * exact


def test_the_coefficients_enclose_the_decimals_and_not_their_doubles():
    trap = Trap(0.7, 0.2, initial=0.3)
    layer = Layer(1, 0.1, capacity=0.3, velocity=0.7, decay=0.1, traps=[trap])
    with precision(200):
        form = SymmetricForm(Problem([layer], left=Inflow(1), right=Inflow(0)))
        coefficients = form.coefficients
        s = np.array([acb(1)])
        balls_and_values = [
            (coefficients.diffusivity[0], fmpq(1, 10)),
            (coefficients.capacity[0], fmpq(3, 10)),
            (coefficients.drift[0], fmpq(7, 2)),
            (coefficients.carrying[0], fmpq(21, 100)),
            (coefficients.rate(s)[0, 0].real, fmpq(11, 10) + fmpq(77, 130)),
            (coefficients.stored(s, "released")[0, 0].real, fmpq(6, 130)),
        ]
    with precision(400):
        for ball, value in balls_and_values:
            assert ball.contains(arb(value))
            assert ball.rad() < 1e-55
