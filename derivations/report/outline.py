"""The order of the report, which is that of the paper, and what it says besides the claims."""

from typing import NamedTuple

from ..claim import ABOVE_29, LIMIT_OF_SERIES, Place


class Chapter(NamedTuple):
    """A claim stands in the chapter that has the first of the places that it cites."""

    title: str
    places: tuple[Place, ...]
    introduction: str


CHAPTERS = (
    Chapter(
        "The problem: equations (2) to (10)",
        (2, 3, 4, 5, "Section 2", *range(6, 11)),
        "The package states its equation and its conditions once, and derives everything else "
        "from them. So the first step is to check that they are the paper's.",
    ),
    Chapter(
        "One layer at a time: equations (11) to (24) and Appendix A",
        (*range(11, 20), "Appendix A", *range(20, 25)),
        "The unknown flux functions $g_i(t)$ on the interfaces turn each layer into a problem of "
        r"its own. The functions $\psi$ then take over the data at its two ends.",
    ),
    Chapter(
        "The eigenfunction expansion: equations (25) to (31)",
        ("Section 3.2", 26, 27, ABOVE_29, 25, *range(28, 32)),
        "The paper takes each layer's eigenvalues and eigenfunctions from earlier work. The "
        r"package derives them, so they are checked first. The $\beta$ follow, and then the "
        "coefficients that are made of them.",
    ),
    Chapter(
        "The linear system: equations (34) to (38) and Appendix B",
        (38, 36, 34, 35, 37, "Appendix B"),
        "In the Laplace domain each coefficient is linear in the unknown functions. The remaining "
        "interface condition then becomes a tridiagonal system for them.",
    ),
    Chapter(
        "The default method is the series (35) with N → ∞",
        (LIMIT_OF_SERIES,),
        'With `method="series"` the package cuts (35) after $N$ terms, as the paper does. By '
        "default it uses a closed form in their place. This chapter shows that the closed form "
        "is the sum of the whole series, in each layer and for any data at its ends. Both methods "
        r"then impose the same interface conditions, and so find the same $\bar{g}_i$ in the "
        "limit. That needs the series to converge on the interfaces themselves, which follows from "
        "the order of its terms in (45), and is not mechanised. The particular solution for an "
        "initial profile is taken as given here; the topic `responses` checks its recurrence.",
    ),
    Chapter(
        "The numerical inversion: equations (32), (33) and (39)",
        (32, 33, 39, "Section 3.3"),
        "The paper returns to the time domain by a rational rule with fixed poles. The package "
        'has that rule as `inversion="rational"`.',
    ),
    Chapter(
        "The test problems and the rate of convergence: equations (40) to (45)",
        (40, 41, "Section 4.1", 42, 43, "Section 4.2", 44, 45, "Table 1", "Section 4.3"),
        "These are the identities behind sections 4.1 to 4.3. The figures and the table "
        "themselves are made again by `multdiff reproduce`.",
    ),
    Chapter(
        "The applications: equations (46) to (55)",
        (*range(46, 52), "Section 4.4.1", 52, 53, 54, "Section 4.4.3", 55),
        "Each application is shown to be a case of the general problem.",
    ),
    Chapter(
        "The classical solution: Appendix C",
        ("Appendix C",),
        "Separation of variables gives one set of eigenvalues for the whole body. The package has "
        'it as `method="classical"`.',
    ),
)


class Misprint(NamedTuple):
    """A slip that needs no mathematics, and so has no claim."""

    place: str
    printed: str
    correction: str


MISPRINTS = (
    Misprint(
        "Below (42)",
        r"The maximum is over $j = 1, \dots, N_x + 1$.",
        r"The grid runs over $j = 0, \dots, N_x$.",
    ),
    Misprint(
        "Section 4.4.2",
        r"$H_i \to \infty$ for $i = 1, \dots, 3$.",
        "Three layers have two interfaces.",
    ),
    Misprint(
        "Section 4.4.4",
        r"$\delta(x + \mu)$ is approximated by a Gaussian in $x - \mu$.",
        r"The exponent is $-(x + \mu)^2/a^2$.",
    ),
)

HOW_TO_READ = (
    "Every displayed equation is an object that was checked, printed as it stands. An integral, a "
    "derivative, a substitution or a limit is shown before it is carried out, and its result "
    "follows. Names in it are defined below it, unless the chapter has defined them already.",
    "In each claim one side comes from the package, as the very formula that its solver "
    "evaluates. The other is typed from the paper, or is the operation that defines it. A name "
    r"with the mark $\mathrm{pkg}$ is the package's, where both are shown. To make sure that a "
    "claim does test the package, it is built a second time with the package's results perturbed, "
    "and must then fail. A **lemma** is a step of plain mathematics, which involves no package.",
    "**Proved** means that the difference of the two sides was reduced to zero in exact "
    "arithmetic, for all values of the symbols. Where a claim takes only some numbers of layers or "
    "some profiles, it names them, and proves nothing of others. "
    "**Checked numerically** means that the sides agree to "
    "the digits stated, which is no proof. An **erratum** is a printed statement that is shown to "
    "be false, with the identities that correct it.",
    r"The notation is the paper's, and $h_i = l_i - l_{i-1}$ is the thickness of layer $i$. Each "
    "end of a layer has a condition of the form (4) or (5), with the coefficients $a_L, b_L$ or "
    "$a_R, b_R$. It is a Dirichlet end if $b = 0$, a Neumann end if $a = 0$, and otherwise a Robin "
    r"end. An interface is a Neumann end with $b_L = -\gamma_i$ or $b_R = \gamma_i$. The proofs "
    "take no $a$ or $b$ to be negative. That loses nothing, since the sign of $b_L$ at a Neumann "
    "end only changes the sign of the datum there. Where a claim "
    "has several cases, such as the nine pairs of ends, one is shown and the others are listed.",
)
