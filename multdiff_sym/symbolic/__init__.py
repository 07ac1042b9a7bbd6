"""The mathematics of the package, in SymPy.

`equations` states the problem once. The other modules derive their formulas from it, and most wrap
them in an `Evaluator`, which runs them in any arithmetic. The claims in `derivations/` prove those
same objects, so a new formula here needs a claim there.

    conditions        the coefficients and the rows that enter a linear system
    conservation      the coefficients of a graded layer's equation
    bases, responses  the solutions in one layer, and its end flows: the default method
    block_response    what blocks take up from their layer
    reaction_terms    the entries by which a reaction couples two species
    local             ψ, the local eigenpairs and β: the paper's series
    modes             the global eigenfunctions: the classical method
    global_relation   the unified transform
    joining           exact solutions through a whole body, for `derive`
    exponentials, periods, particular, shapes
                      the parts of a user's formula that have exact solutions or transforms
"""
