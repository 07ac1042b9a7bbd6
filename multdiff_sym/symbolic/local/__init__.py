"""One layer by itself, after section 3.2 and Appendix A of Carr and March.

In the local coordinate y, from 0 to h, the layer has data g_L(t) and g_R(t) at its ends, eqs. (12)
to (14). Its solution is the eigenfunction expansion (30),

    u = g_L ψ_1 + g_R ψ_2 + Σ c_n(t) φ_n(y),      −φ'' = λ²φ with no data,      ∫φ² dy = 1.

`end_conditions` has the symbols, the conditions and ψ. `eigenpairs` has λ_n, φ_n and β_1 to β_4,
`projections` has the integrals against φ_n, and `series_coefficient` has the transform of c_n.
Everything is derived once for each of the nine pairs of types of end.
"""

from ..conditions import D, s
from .eigenpairs import Mode, eigenvalue, eigenvalue_equation, mode, zero_mode
from .end_conditions import (
    COEFFICIENTS,
    ConditionType,
    Ends,
    a_L,
    a_R,
    b_L,
    b_R,
    condition_type,
    end_data,
    h,
    lam,
    n,
    psi,
    slope_coefficient,
    y,
)
from .projections import layer_integral, piece_end, projection
from .series_coefficient import BETAS, DATA, coefficient, g_L, g_R

__all__ = [
    "BETAS",
    "COEFFICIENTS",
    "DATA",
    "ConditionType",
    "D",
    "Ends",
    "Mode",
    "a_L",
    "a_R",
    "b_L",
    "b_R",
    "coefficient",
    "condition_type",
    "eigenvalue",
    "eigenvalue_equation",
    "end_data",
    "g_L",
    "g_R",
    "h",
    "lam",
    "layer_integral",
    "mode",
    "n",
    "piece_end",
    "projection",
    "psi",
    "s",
    "slope_coefficient",
    "y",
    "zero_mode",
]
