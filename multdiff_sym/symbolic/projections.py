"""β_5 = ∫ f φ_n dy in closed form, for profiles made of polynomials, exponentials, waves, switches and deltas.

With q'' + λ²q = f, the integrand is the derivative of q'φ − qφ'. These forms are for reading: they cancel near a
resonance, so the solver integrates numerically all but constants.
"""

from collections.abc import Mapping

import sympy as sp

from ..functions.exact import cut, definite
from . import local
from .local import Kind, h, lam, n, y
from .particular import exponential_polynomial, solved


def projection(f: sp.Expr, kind: Kind, numbers: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """β_5 of a profile in y for λ_n > 0, given h and the walls; an unevaluated integral if it has no closed form."""
    mode, width = local.mode(kind), numbers.get(h, h)
    if not f.has(y):
        return f * mode.project(sp.S.One).xreplace(numbers)
    phi = mode.function.xreplace(numbers)
    from_right = (mode.far[0] * sp.cos(lam * (h - y)) + mode.far[1] * sp.sin(lam * (h - y))).xreplace(numbers)
    if (parts := cut(f, y, sp.S.Zero, width)) is None:
        return sp.Integral(f * phi, (y, 0, width))
    total = sp.Add(*(mass * phi.subs(y, point) for point, mass in parts.impulses.items()))
    frequencies = set()
    for start, end, formula in parts.segments:
        if (q := solved((lam**2, 0, 1), formula, y)) is None:
            return sp.Integral(f * phi, (y, 0, width))
        frequencies |= {abs(rate) for rate in exponential_polynomial(formula, y) or {} if rate.is_imaginary}
        for point, sign in ((start, -1), (end, 1)):
            wave = from_right if point == width else phi
            total += sign * (q.diff(y) * wave - q * wave.diff(y)).xreplace({y: point})
    resonances = []
    for frequency in frequencies:
        turns = (local.eigenvalue_equation(kind) / sp.pi).xreplace({**numbers, lam: frequency, n: sp.S.Zero})
        if turns.is_number and abs(turns - (index := turns.round())).evalf(40) < 1e-30:
            resonances.append((definite(f * phi.xreplace({lam: frequency}), y, sp.S.Zero, width), sp.Eq(n, index)))
    return sp.Piecewise(*resonances, (total, True))
