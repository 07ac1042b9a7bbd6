"""`derive`, and the `Derivation` that it returns.

This is the front of the folder, and derives nothing itself. `NamedFormulas` works on the *generic*
problem, in which each parameter is a named constant (see `generic`). `in_symbols` then turns those
constants into the symbols that the user sees. A parameter is *pinned* if the form of the formulas
depends on its exact value, such as a decay of 0. It then keeps that value, as an assumption.
"""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import overload

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..documents.blocks import Document
from ..documents.to_latex import fragment
from ..errors import ProblemError, counted, shown
from ..layers.registry import without_formulas
from ..model.problem import GEOMETRIES, Problem, in_numbers
from ..model.species import refuse_species
from ..threads import exclusively
from . import pages
from .face_formulas import FaceFormulas
from .graded_layer import needs_quadratures, uniform_stand_in
from .lambdified import Lambdified, Library
from .layer_formulas import LayerFormulas
from .named_formulas import NamedFormulas
from .page_contents import VARIABLES, page


@exclusively
def derive(problem: Problem) -> "Derivation":
    """Derive the formulas of a problem, as SymPy expressions.

    They are the Laplace transform of the solution, the steady state, the time lag, the mean action
    time, and the ψ, eigenpairs, β and matrix of Carr and March. The problem's parameters appear as
    symbols.

    Parameters
    ----------
    problem : Problem
        The problem. Its numbers are taken exactly, so 0.1 is 1/10.

    Returns
    -------
    Derivation
        It prints as a page, and renders in a notebook. A formula that has no closed form is None,
        and a note says why.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
    >>> membrane = Problem(
    ...     [Layer("L", "D")], left=Dirichlet(1), right=Dirichlet(0), parameters={"L": 2, "D": 1}
    ... )
    >>> formulas = derive(membrane)
    >>> formulas
    <Derivation of a slab of 1 layer, in L, D; print it to see the formulas>
    >>> formulas.time_lag
    L**2/(6*D)
    """
    if not isinstance(problem, Problem):
        raise ProblemError(
            f"expected a Problem, got {shown(problem)}; read a problem file with load(path)"
        )
    refuse_species(problem, "derive", "use solve for their values")
    dimension = GEOMETRIES.index(problem.geometry)
    # Where a layer is solved by integrals, only its traps and blocks can lack formulas. So a
    # uniform layer with the same traps and blocks is checked in its place.
    layers = [
        uniform_stand_in(layer) if needs_quadratures(layer, dimension) else layer
        for layer in in_numbers(problem).layers
    ]
    uncovered = without_formulas(layers, dimension)
    if uncovered is not None:
        raise ProblemError(f"derive does not cover {uncovered}; use solve for its values")
    return Derivation(problem)


class Derivation:
    """The formulas of a problem, as `derive` returns them.

    Attributes
    ----------
    problem : Problem
        The problem that they belong to.
    symbols : SimpleNamespace
        The variables `x`, `t`, `s`, `n`, `lambda_n`, and `y`, the distance from a layer's left
        edge. One whose name a parameter has too gets a prime, as in ``nprime``.
    parameters : dict of str to sympy.Expr
        The symbol that stands for each parameter, or its formula in the others.
    assumptions : tuple of sympy.Rel
        The formulas hold for values of the parameters that meet these and have the symbols' signs.
    layers : sequence of LayerFormulas
        The formulas of each layer, counted from 0.
    faces : dict of str to FaceFormulas
        The formulas of the "left" and the "right" face, as far as the body has them.
    steady_note : str
        Says why the layers have no `steady_state`, or that its constants are rounded, or is empty.
    transform_note : str
        Says why the layers have no `transform`, or is empty.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
    >>> formulas = derive(Problem([Layer("inf", 1)], left=Dirichlet(1)))
    >>> formulas.layers[0].transform
    exp(-sqrt(s)*x)/s
    >>> formulas.layers[0].transform.subs(formulas.symbols.x, 0)
    1/s
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._formulas = NamedFormulas(problem)
        self._generic = self._formulas.generic
        generic = self._generic

        # A variable gets a prime if a parameter has its name.
        variables = {name: generic.distinguished(symbol) for name, symbol in VARIABLES.items()}
        self.symbols = SimpleNamespace(**variables)
        self.parameters: dict[str, sp.Expr] = dict(generic.symbols)
        equalities = [
            sp.Eq(generic.symbols[name], value, evaluate=False)
            for name, value in generic.pinned.items()
        ]
        self.assumptions: tuple[Boolean, ...] = (*generic.assumptions, *equalities)

        self.layers: Sequence[LayerFormulas] = _Layers(self._formulas)
        self.faces: dict[str, FaceFormulas] = {
            side: generic.in_symbols(face) for side, face in self._formulas.faces.items()
        }
        self.steady_note = self._formulas.steady.note
        self.transform_note = self._formulas.transformed.note

    @property
    @exclusively
    def time_lag(self) -> sp.Expr | None:
        """The time lag at the right face. It is None if there is none, or no usable closed form.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
        >>> derive(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0))).time_lag
        1/6
        """
        return self._generic.in_symbols(self._formulas.lag.formula)

    @property
    @exclusively
    def time_lag_note(self) -> str:
        """Says so if `time_lag` is None as its formula is too large or cannot be checked.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
        >>> stack = Problem([Layer(1, 1)] * 2000, left=Dirichlet(1), right=Dirichlet(0))
        >>> derive(stack).time_lag_note  # doctest: +ELLIPSIS
        'No formula is worked out for over 100 layers; ...'
        """
        return self._formulas.lag.note

    @property
    @exclusively
    def matrix(self) -> sp.Matrix | None:
        """A(λ) of Carr and March, Appendix C, whose determinant is 0 at each eigenvalue lambda_n.

        It is None for a problem that the paper does not cover, and for over 200 layers.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
        >>> derive(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0))).matrix.det()
        -sin(lambda_n)
        """
        return self._generic.in_symbols(self._formulas.matrix())

    @exclusively
    def lambdify(
        self, expression: sp.Expr | sp.Eq | sp.MatrixBase, library: Library = "mpmath"
    ) -> Lambdified:
        """Turn one of these formulas into a function that is called by the names of its symbols.

        Parameters
        ----------
        expression : sympy.Expr, sympy.Eq or sympy.Matrix
            The formula. An equation gives the difference of its two sides.
        library : {"mpmath", "numpy"}
            With "mpmath" the value is good to the caller's ``mp.dps``. With "numpy" the function
            takes arrays, and each entry is good to 1e-12 of its own size.

        Returns
        -------
        Lambdified
            The function, which can be pickled. A parameter that it is not given has its value in
            the problem. It raises `AccuracyError` where it cannot reach that accuracy.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
        >>> formulas = derive(Problem([Layer("inf", 1)], left=Dirichlet(1)))
        >>> transform = formulas.lambdify(formulas.layers[0].transform, "numpy")
        >>> transform(x=0, s=[2, 4])
        array([0.5 , 0.25])
        """
        variables = [symbol.name for symbol in vars(self.symbols).values()]
        return Lambdified(expression, library, variables, self._generic)

    @exclusively
    def text(self) -> str:
        """Write all the formulas as plain text, in the paper's notation. `print` shows the same.

        Returns
        -------
        str

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
        >>> "ḡ_0 = 1/s" in derive(Problem([Layer("inf", 1)], left=Dirichlet(1))).text()
        True
        """
        return pages.text(page(self._formulas))

    @exclusively
    def latex(self) -> str:
        r"""Write all the formulas as LaTeX.

        Returns
        -------
        str
            A fragment for a document that uses amsmath, amssymb and graphicx. For a whole
            document, run ``multdiff derive FILE --output page.tex``.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
        >>> page = derive(Problem([Layer("inf", 1)], left=Dirichlet(1))).latex()
        >>> r"\subsection*{Formulas}" in page
        True
        """
        return fragment(document_of(self))

    @exclusively
    def _repr_latex_(self) -> str:
        return pages.display(page(self._formulas))

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        subject = f"a {self.problem.geometry} of {counted(len(self.layers), 'layer')}"
        if self.parameters:
            subject += f", in {', '.join(self.parameters)}"
        return f"<Derivation of {subject}; print it to see the formulas>"

    # A pickle holds only the problem, so that it does not depend on how formulas are derived.

    def __getstate__(self) -> dict[str, Problem]:
        return {"problem": self.problem}

    def __setstate__(self, state: dict[str, Problem]) -> None:
        vars(self).update(vars(derive(state["problem"])))


@exclusively
def document_of(derivation: Derivation) -> Document:
    """The page of a derivation, laid out for Markdown or LaTeX."""
    return pages.side_by_side(page(derivation._formulas))


class _Layers(Sequence[LayerFormulas]):
    """The formulas of the layers, each made when it is asked for."""

    def __init__(self, formulas: NamedFormulas) -> None:
        self._formulas = formulas

    def __len__(self) -> int:
        return len(self._formulas.problem.layers)

    @overload
    def __getitem__(self, index: int) -> LayerFormulas: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[LayerFormulas, ...]: ...

    @exclusively
    def __getitem__(self, index: int | slice) -> LayerFormulas | tuple[LayerFormulas, ...]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return tuple(self[each] for each in chosen)
        return self._formulas.generic.in_symbols(self._formulas.layer(chosen))

    def __repr__(self) -> str:
        return f"<formulas of {counted(len(self), 'layer')}; index them from 0>"

    def __reduce__(self) -> tuple[object, tuple[Problem]]:
        return _layers_of, (self._formulas.generic.stated,)


def _layers_of(problem: Problem) -> Sequence[LayerFormulas]:
    return derive(problem).layers
