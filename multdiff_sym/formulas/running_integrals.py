"""Integrals from a fixed point up to x: in closed form by a few rules, or else unevaluated.

SymPy's `integrate` may run for minutes, so it is not called. The rules cover sums of exponential
polynomials, of powers and logarithms of one linear function times polynomials, and of rational
functions of a low degree. The size of a formula is measured before any rule is tried, so the
outcome does not depend on the speed of the machine.
"""

from collections.abc import Callable

import sympy as sp

from ..forcing.exact import definite
from ..model.formula import x
from ..numeric.enclosures import rounded
from ..numeric.expressions.factors import factored
from ..numeric.expressions.sizes import expanded_if_short, size
from ..symbolic.exponentials import linear
from .named import Named
from .unevaluated import Quadrature, quadrature

_LARGEST_INTEGRAND = 600  # operations and operands, once it is multiplied out
_HIGHEST_DEGREE = 8  # of a polynomial or a logarithm in one term
_MOST_CONSTANTS = 4  # that are not rational, in a term that is split into partial fractions


def running_integral(f: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The integral from `start` to x of a smooth f, which is linear in its dummy symbols.

    Those stand for constants that are found later, so they are kept outside the integrals.
    """
    return _by_linearity(f, lambda part: _closed_or_not(part, start))


def unevaluated_integral(f: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The `running_integral`, without a search for its closed form."""
    return _by_linearity(f, lambda part: quadrature(part, start))


def _by_linearity(f: sp.Expr, integrate: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    symbols = sorted(f.atoms(sp.Dummy), key=lambda symbol: symbol.dummy_index)
    parts = {symbol: _coefficient(f, symbol) for symbol in symbols}
    parts[sp.S.One] = f.xreplace(dict.fromkeys(symbols, sp.S.Zero))
    total = sp.S.Zero
    for factor, part in parts.items():
        if part != 0:
            constant, varying = part.as_independent(x, as_Add=False)
            total += factor * constant * integrate(sp.powsimp(varying, combine="exp"))
    return total


def _coefficient(f: sp.Expr, symbol: sp.Dummy) -> sp.Expr:
    """The factor of a symbol in which f is linear."""
    if not f.has(symbol):
        return sp.S.Zero
    if f.is_Add:
        return sp.Add(*(_coefficient(term, symbol) for term in f.args))
    if f.is_Mul:
        constant, rest = f.as_independent(symbol, as_Add=False)
        return constant * _coefficient(rest, symbol)
    return f.diff(symbol)


def _closed_or_not(f: sp.Expr, start: sp.Expr) -> sp.Expr:
    closed = _closed_form(f, start)
    return quadrature(f, start) if closed is None else closed


def _closed_form(f: sp.Expr, start: sp.Expr) -> sp.Expr | None:
    """All terms are integrated or none, as single ones may diverge where their sum does not."""
    if any(part.has(x) for part in f.atoms(Quadrature)) or size(f) > _LARGEST_INTEGRAND:
        return None
    terms = _terms(f)
    if sum(map(size, terms)) > _LARGEST_INTEGRAND:
        return None
    total = sp.S.Zero
    for term, constant in terms.items():
        found = _term(term, start)
        if found is None or found.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            return None
        total += constant * found
    return total


def _terms(f: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """f as a sum of products that vary with x, each with its constant factor.

    Powers of sums and the arguments of functions are not multiplied out.
    """
    kept = {part: sp.Dummy() for part in f.atoms(sp.Pow, sp.Function) if not _is_power_of_x(part)}
    originals = {symbol: part for part, symbol in kept.items()}
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(expanded_if_short(f.xreplace(kept))):
        constant, varying = term.xreplace(originals).as_independent(x, as_Add=False)
        factor, varying = sp.powsimp(varying, combine="exp").as_independent(x, as_Add=False)
        terms[varying] = terms.get(varying, 0) + constant * factor
    return terms


def _is_power_of_x(part: sp.Expr) -> bool:
    return bool(part.is_Pow and part.base == x)


def _term(term: sp.Expr, start: sp.Expr) -> sp.Expr | None:
    powers = [power.exp for power in term.atoms(sp.Pow) if power.exp.is_Integer]
    if any(abs(power) > _HIGHEST_DEGREE for power in powers):
        return None
    found = definite(term, x, start, x)
    if not found.has(sp.Integral):
        return found
    found = _in_one_linear_function(term, start)
    return _by_partial_fractions(term, start) if found is None else found


def _in_one_linear_function(term: sp.Expr, start: sp.Expr) -> sp.Expr | None:
    """For a polynomial times w^a·log(w)^k, where w is linear in x, by the substitution of w."""
    others, polynomials = sp.sift(sp.Mul.make_args(term), _is_no_polynomial, binary=True)
    base = _function_to_substitute(others)
    line = linear(base, x)
    if line is None:
        return None

    constant, exponent, logarithms = sp.S.One, sp.S.Zero, 0
    for factor in others:
        own_base, power = factor.as_base_exp()
        if own_base == sp.log(base) and power.is_Integer and power > 0:
            logarithms = int(power)
            continue
        own = linear(own_base, x)
        if own is None or power.has(x):
            return None
        if factored(own.intercept * line.slope - own.slope * line.intercept) != 0:
            return None
        constant *= factored(own.slope / line.slope) ** power
        exponent += power

    w = sp.Dummy()
    polynomial = sp.Mul(*polynomials).xreplace({x: (w - line.intercept) / line.slope})
    total = sp.S.Zero
    for (degree,), coefficient in sp.Poly(polynomial, w, domain="EX").terms():
        total += coefficient * _power_and_logarithm(base, exponent + degree, logarithms, start)
    return constant * total / line.slope


def _function_to_substitute(factors: list[sp.Expr]) -> sp.Expr:
    """The w of these factors. The base of each is then written as a multiple r·w.

    (r·w)^a is r^a·w^a only if w is positive or a is an integer. So the first choice is what stands
    under a logarithm or a root, which must be positive.
    """
    powers = [factor.as_base_exp() for factor in factors]
    under_logarithms = [base.args[0] for base, _ in powers if isinstance(base, sp.log)]
    under_roots = [base for base, power in powers if not power.is_Integer]
    bases = [base for base, _ in powers]
    return [*under_logarithms, *under_roots, *bases, x][0]


def _is_no_polynomial(factor: sp.Expr) -> bool:
    return not factor.is_polynomial(x)


def _power_and_logarithm(w: sp.Expr, power: sp.Expr, logarithms: int, start: sp.Expr) -> sp.Expr:
    """The integral of w^power·log(w)^logarithms over w, from its value at `start`, by parts."""
    first = factored(w.xreplace({x: start}))
    if power == -1 and logarithms == 0:
        return sp.log(w / first)  # w keeps its sign, which may be negative
    if power == -1:
        raised = logarithms + 1
        return (sp.log(w) ** raised - sp.log(first) ** raised) / raised
    ends = [value ** (power + 1) * sp.log(value) ** logarithms for value in (w, first)]
    total = ends[0] - ends[1]
    if logarithms > 0:
        total -= logarithms * _power_and_logarithm(w, power, logarithms - 1, start)
    return total / (power + 1)


def _by_partial_fractions(term: sp.Expr, start: sp.Expr) -> sp.Expr | None:
    """For a rational function whose denominator has linear and simple quadratic factors."""
    if not term.is_rational_function(x) or term.atoms(sp.Function):
        return None
    symbols = {number: sp.Dummy(positive=True) for number in sp.ordered(term.atoms(Named))}
    is_algebraic = any(not power.exp.is_Integer for power in term.atoms(sp.Pow))
    if is_algebraic or len(symbols) > _MOST_CONSTANTS:
        return None
    if sp.degree(sp.denom(sp.together(term.xreplace(symbols))), x) > _HIGHEST_DEGREE // 2:
        return None

    numbers = {symbol: number for number, symbol in symbols.items()}
    total = sp.S.Zero
    for fraction in sp.Add.make_args(sp.apart(term.xreplace(symbols), x)):
        constant, varying = fraction.xreplace(numbers).as_independent(x, as_Add=False)
        found = _in_one_linear_function(varying, start)
        if found is None:
            found = _over_quadratic(varying, start)
        if found is None:
            return None
        total += constant * found
    return total


def _over_quadratic(fraction: sp.Expr, start: sp.Expr) -> sp.Expr | None:
    """For a partial fraction over a quadratic that has no real root, whatever its parameters."""
    numerator, quadratic = sp.fraction(fraction)
    coefficients = sp.Poly(quadratic, x, domain="EX").all_coeffs()
    if len(coefficients) != 3:
        return None
    slope = numerator.diff(x)
    intercept = numerator.xreplace({x: sp.S.Zero})
    a, b, c = coefficients
    gap = sp.expand(4 * a * c - b**2)  # minus the discriminant
    if (gap.is_Add and gap.has(Named)) or not rounded(gap) > 0:
        return None
    angle = sp.atan((2 * a * x + b) / sp.sqrt(gap))
    logarithm = sp.log(quadratic / quadratic.xreplace({x: start}))
    of_angle = (2 * intercept - slope * b / a) / sp.sqrt(gap)
    return slope / (2 * a) * logarithm + of_angle * (angle - angle.xreplace({x: start}))
