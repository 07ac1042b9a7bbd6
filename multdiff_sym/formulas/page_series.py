"""The part of the page on the semi-analytical method: Carr and March, eqs. (35) to (37).

Each layer's ψ, eigenpairs and β, and the coefficient (36), are those of `symbolic.local`, with
x − l_(i−1) for its local coordinate y. The entries of Appendix B come from putting the series (35)
into the interface condition of `symbolic.equations`.
"""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from ..documents.blocks import Block, Display, Heading, Paragraph
from ..model.formula import x
from ..symbolic import equations, local
from ..symbolic.local import n, y
from .mode_formulas import GENERAL_PROFILE, ModeFormulas
from .named_formulas import NamedFormulas
from .page_groups import grouped
from .page_symbols import Index, PageSymbols, i
from .stretches import contact_after, formula_of


class Series:
    """Writes the series and the linear system of a problem that the paper covers."""

    def __init__(self, formulas: NamedFormulas, names: PageSymbols) -> None:
        self._formulas = formulas
        self._problem = formulas.problem
        self._names = names
        self._count = len(self._problem.layers)
        self._layer_formulas = cache(formulas.layer)
        self._terms = names.constant("N")

    def blocks(self) -> Iterator[Block]:
        """The sections on the series and on the system."""
        yield Heading("The semi-analytical solution, eqs. (35) and (36)")
        yield from self._series()
        yield from self._coefficient()
        yield from grouped("Layer", self._count, self._layer, self._names)
        if self._count > 1:
            yield Heading("The linear system, eq. (37) and Appendix B")
            yield Paragraph(
                "Each row is the condition on the two values at an interface, with the series "
                f"put in. The unknowns are the ${self._names.transformed_datum(i)}$ of the "
                "interfaces."
            )
            yield from grouped("Row", self._count - 1, self._row, self._names)

    def _series(self) -> Iterator[Block]:
        names = self._names
        psi = [names.function("psi", i, k, at="x") for k in (1, 2)]
        lifting = names.transformed_datum(i - 1) * psi[0] + names.transformed_datum(i) * psi[1]
        term = names.function("c", i, n, accent="bar") * self._phi(i, n, at="x")
        transform = names.function("u", i, accent="bar", at=f"x, {names.variable(local.s)}")
        yield Paragraph(
            f'`method="series"` sums ${self._terms}$ terms in each layer. The default method is '
            "the limit of infinitely many, in closed form."
        )
        yield Display((transform, lifting + self._summed(term)), (r"\simeq",))

    def _coefficient(self) -> Iterator[Block]:
        """Eq. (36), in the three parts that Appendix B names."""
        names = self._names
        symbols = {beta: names.constant("beta", i, k, n) for k, beta in enumerate(local.BETAS, 1)}
        symbols[local.D] = names.constant("D", i)
        symbols[local.lam] = names.constant("lambda", i, n)
        # The coefficient is driven/(s + rate) + direct.
        driven, rate, direct = local.coefficient()
        without_data = dict.fromkeys(local.DATA, sp.S.Zero)
        parts = [(driven / (local.s + rate) + direct).xreplace(without_data)]
        for datum in local.DATA:
            parts.append(sp.factor(driven.diff(datum)) / (local.s + rate) + direct.diff(datum))

        whole = self._part(i, 1)
        whole += self._part(i, 2) * names.transformed_datum(i - 1)
        whole += self._part(i, 3) * names.transformed_datum(i)
        yield Display((names.function("c", i, n, accent="bar"), whole))
        for k, part in enumerate(parts, start=1):
            yield Display((self._part(i, k), part.xreplace(symbols)))
        first, second = (names.function("psi", i, k) for k in (1, 2))
        yield Paragraph(
            f"${symbols[local.BETAS[0]]}$ to ${symbols[local.BETAS[-1]]}$ are the integrals over "
            f"the layer of ${self._phi(i, n)}$ times ${first}$, ${second}$, their second "
            "derivatives and the initial value, eqs. (26) and (27). Between two conditions on the "
            f"slope, ${first}$ and ${second}$ may differ from those of Appendix A by constants, "
            "which cancel in the series."
        )

    def _layer(self, number: int, index: Index) -> Iterator[Block]:
        layer = self._layer_formulas(number - 1)
        for k, psi in enumerate(layer.psi, start=1):
            name = self._names.function("psi", index, k, at="x")
            yield Display((name, self._in_x(psi, number, index)))
        for family in layer.modes:
            yield from self._family(family, number, index)

    def _family(self, family: ModeFormulas, number: int, index: Index) -> Iterator[Block]:
        names = self._names
        is_zero_mode = family.equation.rhs == 0
        mode = 0 if is_zero_mode else n
        eigenvalue = {local.lam: names.constant("lambda", index, mode)}

        def written(formula: sp.Expr) -> sp.Expr:
            return self._in_x(formula, number, index).xreplace(eigenvalue)

        values = "0" if is_zero_mode else f"{family.first}, {family.first + 1}, ..."
        yield Paragraph(f"For ${names.variable(n)}$ = {values}:")
        yield Display((written(family.equation.lhs), written(family.equation.rhs)))
        yield Display((self._phi(index, mode, at="x"), written(family.eigenfunction)))
        for k, beta in enumerate(family.betas, start=1):
            yield Display((names.constant("beta", index, k, mode), written(beta)))

    def _in_x(self, formula: sp.Expr, number: int, index: Index) -> sp.Expr:
        """A formula of the local coordinate y, in x."""
        start = self._formulas.edges[number - 1]
        profile = {GENERAL_PROFILE: self._names.function("f", index, at="x")}
        # An integrand holds the initial value at start + y, so there the start must be a number.
        integrals = {}
        for integral in formula.atoms(sp.Integral):
            [(_, lower, upper)] = integral.limits
            integrand = integral.function.xreplace({**profile, y: x - start})
            integrals[integral] = sp.Integral(integrand, (x, start + lower, start + upper))
        distance = x if start == 0 else x - self._names.edge(index - 1)
        return formula.xreplace({**integrals, y: distance})

    def _row(self, number: int, index: Index) -> Iterator[Block]:
        """One equation of the system, and its entries. A face's ḡ is known, and so goes into b."""
        names = self._names
        from_initial, *factors = self._residual(number, index)
        known = -from_initial
        left_side = sp.S.Zero
        entries = []
        for offset, factor in zip((-1, 0, 1), factors, strict=True):
            datum = names.transformed_datum(index + offset)
            side = {0: "left", self._count: "right"}.get(number + offset)
            if side is None:
                entry = names.constant("a", index, index + offset)
                left_side += entry * datum
                entries.append(Display((entry, factor)))
            elif self._formulas.faces[side].function != 0:
                sign = -1 if side == "left" else 1  # as Appendix B writes them
                known += sign * datum * (-sign * factor)
        yield Display((left_side, names.constant("b", index)))
        yield from entries
        yield Display((names.constant("b", index), known))

    def _residual(self, number: int, index: Index) -> list[sp.Expr]:
        """The factors of 1, ḡ_(i−1), ḡ_i and ḡ_(i+1) in eq. (34), at the interface i."""
        before = self._layer_formulas(number - 1)
        after = self._layer_formulas(number)
        psi_before = [psi.xreplace({y: before.thickness}) for psi in before.psi]
        psi_after = [psi.xreplace({y: sp.S.Zero}) for psi in after.psi]
        contact = contact_after(self._problem, number - 1)

        # The condition is linear, so it applies to the ψ and to each term of the sums separately.
        liftings = equations.interface(
            sp.Matrix([0, *psi_before, 0]),
            sp.Matrix([0, 0, *psi_after]),
            sp.Matrix([0, 0, -1, 0]),
            *contact,
        )
        initial, left, right = self._terms_at(index, number, index)
        terms_before = sp.Matrix([initial, left, right, 0])
        initial, left, right = self._terms_at(index, number + 1, index + 1)
        terms_after = sp.Matrix([initial, 0, left, right])
        terms = equations.interface(terms_before, terms_after, sp.zeros(4, 1), *contact)
        return [lifting + self._summed(term) for lifting, term in zip(liftings, terms, strict=True)]

    def _terms_at(self, edge: Index, number: int, index: Index) -> list[sp.Expr]:
        """c⁽¹⁾, c⁽²⁾ and c⁽³⁾ of a layer, each times its eigenfunction at an edge."""
        phi = self._phi(index, n, at=self._names.edge(edge).name)
        terms = [self._part(index, k) * phi for k in (1, 2, 3)]
        if formula_of(self._problem.layers[number - 1].initial) == 0:
            terms[0] = sp.S.Zero
        return terms

    def _summed(self, term: sp.Expr) -> sp.Expr:
        if term == 0:
            return term
        sign = -1 if term.as_coeff_Mul()[0] < 0 else 1
        return sign * sp.Sum(sign * term, (n, 0, self._terms - 1))

    def _part(self, index: Index, k: int) -> sp.Symbol:
        return self._names.constant("c", index, n, mark=f"({k})")

    def _phi(self, index: Index, mode: Index, at: str = "") -> sp.Symbol:
        return self._names.function("phi", index, mode, accent="hat", at=at)
