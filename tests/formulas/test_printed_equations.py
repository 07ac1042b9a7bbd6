"""The equations on the page of `derive` hold for the solution, which is found by other routes."""

import re

import numpy as np
import pytest
import sympy as sp

from multdiff_sym import (
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    Robin,
    Trap,
    derive,
    solve,
)
from multdiff_sym.documents.blocks import Display
from multdiff_sym.formulas.notation import as_text
from multdiff_sym.formulas.page_contents import page
from multdiff_sym.formulas.readable import _Coefficient

pytestmark = pytest.mark.slow

S = 1.5
TERMS = 400


def equations_of(formulas):
    """The members of each display, with symbols that are named as the text has them."""
    found = []
    for block in page(formulas._formulas).blocks:
        if isinstance(block, Display):
            members = sp.Tuple(*block.members).replace(_Coefficient, lambda value: value)
            renamed = {symbol: sp.Symbol(as_text(symbol)) for symbol in members.atoms(sp.Symbol)}
            found.append([member.xreplace(renamed) for member in members])
    return found


class PrintedSystem:
    """Works out the page's symbols at s = S from the page alone, as a reader would."""

    def __init__(self, formulas):
        self.equations = equations_of(formulas)
        self.definitions = {str(left): right for left, *_, right in self.equations}

    def value(self, formula, **known):
        sums = {part: sp.Float(self._sum(part)) for part in formula.atoms(sp.Sum)}
        formula = formula.xreplace(sums)
        symbols = list(formula.free_symbols)
        values = [self._symbol(symbol.name, known) for symbol in symbols]
        return sp.lambdify(symbols, formula, dummify=True)(*values)

    def _sum(self, total):
        [(_, first, last)] = total.limits
        n = np.arange(int(first), self.value(last) + 1)
        terms = [self.value(total.function, n=n[:1]), self.value(total.function, n=n[1:])]
        return np.sum(terms[0]) + np.sum(terms[1])

    def _symbol(self, name, known):
        given = {"s": S, "N": TERMS, **known}
        if name in given:
            return given[name]
        if "i" in known:
            name = re.sub(r"(?<=[_{])i", known["i"], name)
        part = re.fullmatch(r"c_\{(\d),n\}(.*)", name)
        if part:
            return self.value(self.definitions["c_{i,n}" + part[2]], i=part[1], n=known["n"])
        at_edge = re.fullmatch(r"(.*)\((l_\d)\)", name)
        if at_edge:
            return self._symbol(f"{at_edge[1]}(x)", {**known, "x": self._symbol(at_edge[2], {})})
        zero_mode = name.replace(",n}", ",0}")
        if zero_mode in self.definitions and not np.any(known.get("n")):
            name = zero_mode
        if name not in self.definitions:
            return self._eigenvalues(sp.Symbol(name), known["n"])
        return self.value(self.definitions[name], **known)

    def _eigenvalues(self, eigenvalue, n):
        """By bisection of the printed equation, whose left side rises."""
        [(left, right)] = [
            each for each in self.equations if each[0].has(sp.atan) and each[0].has(eigenvalue)
        ]
        residual = sp.lambdify([eigenvalue, sp.Symbol("n")], left - right, dummify=True)
        low = np.zeros(len(n))
        high = np.full(len(n), 1e5)
        for _ in range(70):
            middle = (low + high) / 2
            is_above = residual(middle, n) > 0
            high = np.where(is_above, middle, high)
            low = np.where(is_above, low, middle)
        return low

    def solution(self, count):
        unknowns = [sp.Symbol(f"ḡ_{number}") for number in range(1, count + 1)]
        rows = [each for each in self.equations if re.fullmatch(r"b_\d", str(each[1]))]
        matrix = [[self.value(left.diff(g)) for g in unknowns] for left, _ in rows]
        return np.linalg.solve(matrix, [self.value(right) for _, right in rows])


LAYERS = [
    Layer(0.5, 1, conductivity=2, initial="x"),
    Layer(0.7, 0.3, initial=1),
    Layer(0.4, 2, conductivity=0.5),
    Layer(0.6, 0.8, initial="x^2"),
]
INTERFACES = [Interface(partition=2, transfer=3), Interface(partition=0.6), Interface(transfer=1)]


@pytest.mark.parametrize(
    ("count", "left", "right"),
    [(2, Inflow("t"), Dirichlet(2)), (4, Dirichlet("1 - exp(-t)"), Robin(2, 1, "sin(t)"))],
)
def test_the_printed_system_gives_the_fluxes_of_the_exact_transform(count, left, right):
    problem = Problem(
        LAYERS[:count], interfaces=INTERFACES[: count - 1], left=left, right=right, start=1
    )
    formulas = derive(problem)
    expected = []
    for layer, stated in zip(formulas.layers[:-1], LAYERS, strict=False):
        flux = formulas.lambdify(stated.conductivity * layer.transform.diff(formulas.symbols.x))
        expected.append(float(flux(x=float(layer.start + layer.thickness), s=S)))
    # The error of the truncated series falls as the cube of the number of terms.
    assert PrintedSystem(formulas).solution(count - 1) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("geometry", "velocity"), [("slab", 0.4), ("sphere", 0)])
def test_the_solvers_values_meet_the_printed_equations(geometry, velocity):
    trap = Trap(2, 1, initial=0.5, decay=0.1)
    layers = [
        Layer(1, 0.5, conductivity=2, decay=0.3, source="x*t", traps=[trap], velocity=velocity),
        Layer(1, "inf", capacity=3, decay=0.2, source="x", initial=1),
    ]
    contact = Interface(partition=2, transfer=3)
    problem = Problem(
        layers,
        interfaces=[contact],
        left=Robin(1, 2, "t"),
        right=Inflow(1),
        geometry=geometry,
        start=1,
    )
    u = solve(problem)
    step = 1e-4
    near = 1e-11  # a place so near to an interface has the values of its own side

    def slope(function, at):
        return (function(at + step) - function(at - step)) / (2 * step)

    values = {
        "x": 1.5,
        "t": 1,
        "l_1": 2,
        "l_2": 3,
        "u_1": u(1.5, 1),
        "u_2": u(2.5, 1),
        "w_{1,1}": u.trapped(1.5, 1),
        "∂u_1/∂t": slope(lambda t: u(1.5, t), 1),
        "∂u_2/∂t": slope(lambda t: u(2.5, t), 1),
        "∂w_{1,1}/∂t": slope(lambda t: u.trapped(1.5, t), 1),
        "∂u_1/∂x": u.gradient(1.5, 1),
        "∂²u_1/∂x²": slope(lambda x: u.gradient(x, 1), 1.5),
        "u_1(l_0, t)": u(1, 1),
        "u_1(l_1, t)": u(2 - near, 1),
        "u_2(l_1, t)": u(2 + near, 1),
        "∂u_1/∂x(l_0, t)": u.gradient(1, 1),
        "∂u_1/∂x(l_1, t)": u.gradient(2 - near, 1),
        "J(l_1, t)": u.flux(2, 1),
        "J(l_2, t)": u.flux(3, 1),
        "g_0(t)": 1,
        "g_1(t)": -u.flux(2, 1),
        "g_2(t)": 1,
    }
    numbers = {sp.Symbol(name): float(value) for name, value in values.items()}
    checked = 0
    for members in equations_of(derive(problem)):
        if members[0].free_symbols <= numbers.keys():
            first, *others = (float(member.doit().xreplace(numbers)) for member in members)
            assert others == pytest.approx([first] * len(others), rel=1e-6), members
            checked += 1
    assert checked == 11
