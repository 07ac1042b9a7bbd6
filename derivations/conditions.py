"""The equation, the flux and the conditions: as stated, and as they enter the linear systems."""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.conditions import D, s
from multdiff_sym.symbolic.local import a_L, a_R, b_L, b_R

from .claim import Claim, Identity
from .edges import Interface, slope, value
from .notation import gamma, laplace_transform, laplacian, t, x
from .operations import Residual, Transform, called, carried_out, substituting
from .package import conditions, equations

k = sp.Symbol("k", real=True)
u = sp.Function("u_i")(x, t)


def claims() -> Iterator[Claim]:
    yield diffusion_equation()
    yield transformed_equation()
    yield flux()
    yield face_conditions()
    yield interface_condition()


def diffusion_equation() -> Claim:
    dimension = sp.Symbol("d")
    in_slab = called(
        r"\left(\frac{\partial u_{i}}{\partial t}\right)^{\mathrm{pkg}}",
        equations.rate_of_change(u, x, 0, D, 0),
    )
    general = equations.rate_of_change(u, x, dimension, D, k)
    stated = D * laplacian(u, x, dimension) - k * u
    return Claim(
        "in a slab without decay, the package's equation is (2)",
        [
            Identity(
                "the package's rate of change, and the right side of (2)", in_slab, D * u.diff(x, 2)
            ),
            Identity("its form with curvature and decay", general, stated, is_shown=False),
        ],
        cites=(2,),
        title="the diffusion equation",
        explanation="The function from which the package derives all its formulas is applied to "
        "an arbitrary $u_i$.",
    )


def transformed_equation() -> Claim:
    """SymPy transforms the equation at a fixed x. The package has it as p ū − c ū_xx = f."""
    curvature = sp.Function("u_i_xx")(x, t)
    initial = sp.Function("f_i")(x)
    u_bar = laplace_transform(u)
    curvature_bar = laplace_transform(curvature)

    def package_form(decay: sp.Expr | int) -> sp.Expr:
        p, c = conditions.transformed_equation(D, decay)
        return p * u_bar - c * curvature_bar - initial

    printed = Transform(Residual(u.diff(t), D * curvature))
    with_decay = laplace_transform(u.diff(t) - D * curvature + k * u)
    start = {u.subs(t, 0): initial}
    inverse_root, _, _ = conditions.layer_constants().at(D, gamma)
    rate = conditions.rate().at(s, k)
    root = sp.sqrt(-with_decay.diff(curvature_bar))
    constants = "the constants that the solver evaluates from it"
    return Claim(
        "the package's equation in the Laplace domain is the transform of (2), given (3)",
        [
            Identity(
                "the package's form, and the transform",
                package_form(0),
                substituting(printed, start),
            ),
            Identity(
                "the same with decay", package_form(k), with_decay.subs(start), is_shown=False
            ),
            Identity(constants, rate, [with_decay.diff(u_bar)], is_shown=False),
            Identity(constants, inverse_root, 1 / root, is_shown=False),
        ],
        cites=(2, 3),
        title="the transformed equation",
        explanation="The transform in $t$ is taken at a fixed $x$, and is assumed to commute with "
        "the derivatives in $x$.",
    )


def flux() -> Claim:
    u_x = sp.Symbol("u_x", real=True)
    J = -gamma * u_x
    _, conduction, capacity = conditions.layer_constants().at(D, gamma)
    u_t = D * u.diff(x, 2)
    divergence = (-gamma * u.diff(x)).diff(x)
    return Claim(
        "the flux is J = −γ u_x, and the capacity times u is conserved by it",
        [
            Identity("J", equations.flux(u_x, gamma), J),
            Identity("u_x from J", conditions.slope_of(J, gamma), u_x),
            Identity("J from the evaluated factor", -conduction * u_x, J),
            Identity("the capacity times u_t", capacity * u_t, -divergence),
        ],
    )


def face_conditions() -> Claim:
    left = a_L * value("1", "0") - b_L * slope("1", "0")
    right = a_R * value("m", "m") + b_R * slope("m", "m")
    faces = [("left", 4, "1", "0", a_L, b_L, left), ("right", 5, "m", "m", a_R, b_R, right)]
    identities = []
    for side, number, layer, edge, a, b, printed in faces:
        u_face = value(layer, edge)
        u_x = slope(layer, edge)
        data = called(
            rf"g_{{{edge}}}^{{\mathrm{{pkg}}}}(t)", equations.face(side, u_face, u_x, a, b)
        )
        of_u, of_flux = conditions.face_row(side).at(a, b, gamma)
        row = of_u * u_face + of_flux * (-gamma * u_x)
        identities += [
            Identity(f"equation ({number})", data, printed),
            Identity("their rows in the solver's linear systems", row, printed, is_shown=False),
        ]
    return Claim(
        "what the package sets equal to $g_0$ and $g_m$ are the left sides of (4) and (5)",
        identities,
        cites=(4, 5),
        title="the external boundary conditions",
        explanation="The value and the slope on each face are arbitrary, so this fixes each "
        "coefficient and its sign.",
    )


def interface_condition() -> Claim:
    at = Interface()
    contact, balance = at.residuals()
    printed = Residual(at.gamma * at.slope, at.H * (at.theta * at.u_next - at.u))
    [solved_for_u] = sp.solve(carried_out(printed), at.u)
    of_next, of_flux = conditions.interface_row().at(at.theta, 1 / at.H)
    row = of_next * at.u_next + of_flux * (-at.gamma * at.slope)
    printed_balance = at.balance(at.gamma, at.gamma_next)
    return Claim(
        "the package's interface conditions are (10a), divided by $H_i$, and (10b)",
        [
            Identity(
                "each printed equation, as its left side less its right side",
                [at.H * contact, balance],
                [printed, printed_balance],
                shows_result=False,
            ),
            Identity(
                "the row of (10a) in the solver's linear systems", row, solved_for_u, is_shown=False
            ),
        ],
        cites=(10,),
        title="the general interface conditions",
        explanation=r"The division lets the package take $H_i \to \infty$ exactly, as $1/H_i = 0$.",
    )
