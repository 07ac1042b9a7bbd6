"""The formulas of the user's own problem, as SymPy expressions: what `derive` returns.

Parameters become named numbers, the formulas are derived in those, and symbols replace them last.

    derivation.py        `derive` and its result
    generic.py           parameters to named numbers (`named.py`) and back. `deciding_numbers.py`
                         finds the signs that the formulas assume
    named_formulas.py    all formulas of one problem, in named numbers. They come from:
      face_formulas.py     a face's condition and the transform of its function
      layer_formulas.py    a layer's solutions and ψ; `mode_formulas.py` has its modes and β
      transformed.py       the Laplace transform ū(x, s)
      steady_formulas.py   the steady state, from `steady_body.py` and `sealed_level.py`
      lag.py               the time lag, and `action_time.py` the mean action time. Both come from
                           the expansion at s = 0 of `first_order.py`
      graded_layer.py      a graded layer at s = 0, by the quadratures of `running_integrals.py`.
                           `unevaluated.py` has those without a closed form
    page_contents.py     the page, as a document. Its parts are:
      page_problem.py      the equations, and the conditions on the faces and interfaces
      page_graded.py       the equation of a graded layer; `page_integrals.py` names integrals
      page_series.py       the paper's series, and the linear system of Appendix B
      page_symbols.py      the paper's symbols; `page_groups.py` prints layers that are alike once
      readable.py          merges exponentials, and rounds long numbers
    pages.py             the page as text (with `notation.py`) and for a notebook
    lambdified.py        a formula as a function. `region.py` checks the parameters, and
                         `evaluation/` computes the values

`stretches.py`, `final_values.py`, `steps.py`, `values.py` and `summaries.py` are shared tools.
"""
