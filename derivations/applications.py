"""The four applications as cases of the general problem.

Each identity puts an application's unknown and constants into one of the package's residuals. The
result is the printed equation, as its left side less its right side.
"""

from collections.abc import Iterator, Mapping

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from multdiff_sym.symbolic.local import a_L, a_R, b_L, b_R

from .claim import Claim, Identity, Side
from .edges import Interface, datum, indexed, package_residual, slope, value
from .notation import t, x
from .operations import Named, Residual, Substitution
from .package import equations

u, C, T, c = sp.symbols("u C T c")  # the letters of the unknowns
D = indexed("D", "i")
D_next = indexed("D", "i+1")
_GENERAL = Interface()


class _ChangeOfUnknown(Substitution):
    """A substitution whose first rule changes the unknown u, in all its values and slopes.

    The new unknown may have a factor in t, since that commutes with a slope.
    """

    def carry_out(self) -> sp.Expr:
        formula, ((_, new), *constants) = self.args
        [letter] = new.free_symbols - {t}

        def changed(call: sp.Expr) -> sp.Expr:
            renamed = sp.Function(call.name.replace("u_", f"{letter}_"))
            return new.subs(letter, renamed(*call.args))

        changes = {call: changed(call) for call in formula.atoms(AppliedUndef) if "u_" in call.name}
        return formula.xreplace(changes).subs(constants, simultaneous=True).doit()

    def _latex(self, printer: LatexPrinter) -> str:
        formula, pairs = self.args
        rules = [rf"{_inline(old)} \to {_inline(new)}" for old, new in pairs]
        in_a_row = r",\; ".join(rules)
        return rf"{printer._print(formula)}\left[{in_a_row}\right]"


def _inline(formula: sp.Expr) -> str:
    """In LaTeX, with a slash for a fraction."""
    numerator, denominator = sp.fraction(formula)
    if denominator == 1 or formula.has(sp.exp):
        return str(sp.latex(formula))
    if denominator.is_Symbol:
        return f"{sp.latex(numerator)}/{sp.latex(denominator)}"
    return f"{sp.latex(numerator)}/({sp.latex(denominator)})"


def claims() -> Iterator[Claim]:
    yield aquitard()
    yield heat_conduction()
    yield analyte()
    yield tumour()


def _given(
    residual: Named, unknown: sp.Expr, constants: Mapping[sp.Expr, sp.Expr | int]
) -> sp.Expr:
    """The residual with an application's unknown and constants."""
    return _ChangeOfUnknown(residual, sp.Tuple((u, unknown), *constants.items()))


def _in_layer(letter: sp.Symbol) -> sp.Expr:
    return sp.Function(f"{letter}_{{i}}")(x, t)


def _equation(decay: int = 0) -> Named:
    """The residual of the package's eq. (2)."""
    unknown = _in_layer(u)
    rate = equations.rate_of_change(unknown, x, 0, D, decay)
    return package_residual("2", unknown.diff(t) - rate)


def _faces() -> tuple[Named, Named]:
    """The residuals of the package's eqs. (4) and (5)."""
    left = equations.face("left", value("1", "0"), slope("1", "0"), a_L, b_L)
    right = equations.face("right", value("m", "m"), slope("m", "m"), a_R, b_R)
    return package_residual("4", left - datum("0")), package_residual("5", right - datum("m"))


def _interface(
    unknown: sp.Expr,
    conductivities: tuple[sp.Expr, sp.Expr],
    partition: sp.Expr | int = 1,
) -> list[sp.Expr]:
    """The residuals of the package's eqs. (10a) and (10b), with no contact resistance."""
    contact, balance = _GENERAL.residuals()
    gammas = dict(zip((_GENERAL.gamma, _GENERAL.gamma_next), conductivities, strict=True))
    return [
        _given(contact, unknown, {_GENERAL.theta: partition, 1 / _GENERAL.H: 0}),
        _given(balance, unknown, gammas),
    ]


def _recovers(label: str, residuals: Side, printed: Side) -> Identity:
    return Identity(label, residuals, printed, shows_result=False)


def aquitard() -> Claim:
    R = indexed("R", "i")
    conductivities = (indexed(r"\epsilon", "i") * D, indexed(r"\epsilon", "i+1") * D_next)
    at = Interface(letter="C")
    inlet = sp.Function("f")(t)
    left, right = _faces()
    faces = [
        _given(left, C, {a_L: 1, b_L: 0, datum("0"): inlet}),
        _given(right, C, {a_R: 0, b_R: 1, datum("m"): 0}),
    ]
    equation = Residual(R * _in_layer(C).diff(t), D * _in_layer(C).diff(x, 2))
    interface = [Residual(at.u, at.u_next), at.balance(*conductivities)]
    printed_faces = [Residual(value("1", "0", "C"), inlet), slope("m", "m", "C")]
    return Claim(
        "the aquitard is the general problem with the diffusivity $D_i/R_i$, "
        r"$\gamma_i = \epsilon_i D_i$ and perfect contact",
        [
            _recovers("equation (46)", R * _given(_equation(), C, {D: D / R}), equation),
            _recovers("equations (47) and (48)", _interface(C, conductivities), interface),
            _recovers("equation (49), in which $m = 2$", faces, printed_faces),
        ],
        cites=(46, 47, 48, 49),
        title="the aquitard",
        explanation=r"A residual $\mathcal{R}^{\mathrm{pkg}}$ is what the package sets to zero in "
        "place of the equation in its subscript. The application's unknown and constants are put "
        "into it, as the brackets say. The result is the printed equation, as its left side less "
        "its right side.",
    )


def heat_conduction() -> Claim:
    k = indexed("k", "i")
    k_next = indexed("k", "i+1")
    capacity = indexed(r"\rho", "i") * indexed("c", "p,i")
    at = Interface(letter="T")
    contact, balance = _GENERAL.residuals()
    equation = capacity * _given(_equation(), T, {D: k / capacity})
    interface = [
        at.H * _given(contact, T, {at.theta: 1, at.gamma: k}),
        _given(balance, T, {at.gamma: k, at.gamma_next: k_next}),
    ]
    printed_equation = Residual(capacity * _in_layer(T).diff(t), k * _in_layer(T).diff(x, 2))
    printed_interface = [Residual(k * at.slope, at.H * (at.u_next - at.u)), at.balance(k, k_next)]
    return Claim(
        r"heat conduction is the general problem with $D_i = k_i/(\rho_i c_{p,i})$, "
        r"$\gamma_i = k_i$ and $\theta_i = 1$",
        [
            _recovers("equation (52)", equation, printed_equation),
            _recovers("equations (53) and (54)", interface, printed_interface),
        ],
        cites=(52, 53, 54),
        title="heat conduction",
        explanation="The check is that of the aquitard, but $H_i$ stays finite.",
    )


def analyte() -> Claim:
    diffusivity = D / (1 + indexed(r"\sigma", "i"))
    alpha = indexed(r"\alpha", "i")
    at = Interface(letter="C")
    equation = Residual(_in_layer(C).diff(t), diffusivity * _in_layer(C).diff(x, 2))
    interface = [Residual(at.u, alpha * at.u_next), at.balance(D, D_next)]
    return Claim(
        r"analyte transport is the general problem with the diffusivity $D_i/(1 + \sigma_i)$, "
        r"$\gamma_i = D_i$, $\theta_i = \alpha_i$ and $H_i \to \infty$",
        [
            _recovers("the equation", _given(_equation(), C, {D: diffusivity}), equation),
            _recovers("the interface conditions", _interface(C, (D, D_next), alpha), interface),
        ],
        cites=("Section 4.4.3",),
        title="analyte transport",
        explanation="The check is that of the aquitard, with a partition coefficient.",
    )


def tumour() -> Claim:
    growth = sp.exp(t)
    unknown = c / growth
    at = Interface(letter="c")
    left, right = _faces()
    faces = [
        -growth * _given(left, unknown, {a_L: 0, b_L: 1, datum("0"): 0}),
        growth * _given(right, unknown, {a_R: 0, b_R: 1, datum("m"): 0}),
    ]
    interface = [growth * residual for residual in _interface(unknown, (D, D_next))]
    equation = Residual(_in_layer(c).diff(t), D * _in_layer(c).diff(x, 2) + _in_layer(c))
    printed_interface = [Residual(at.u, at.u_next), at.balance(D, D_next)]
    direct = "that (55a) is also the package's own equation with a decay rate of $-1$"
    return Claim(
        "the substitution $c_i = e^t u_i$ turns (55) into the general problem with (6) and no "
        "flux through the external boundaries",
        [
            _recovers("equation (55a)", growth * _given(_equation(), unknown, {}), equation),
            _recovers("equation (55c)", interface, printed_interface),
            _recovers("equation (55d)", faces, [slope("1", "0", "c"), slope("m", "m", "c")]),
            Identity(direct, _given(_equation(decay=-1), c, {}), equation, is_shown=False),
        ],
        cites=(55,),
        title="the brain tumour",
        explanation="The factor $e^t$ is never zero, so each residual vanishes just when the "
        "printed equation holds. At $t = 0$ it is 1, so (55b) is unchanged.",
    )
