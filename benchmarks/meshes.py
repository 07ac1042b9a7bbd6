"""The benchmark problem on a mesh, by SciPy and by FiPy.

Both take equal cells with a face on every interface, harmonic means of D on the faces, and half a cell from the held
face to the first centre, so both are of second order in space. Each returns u[time, cell] at the cells' centres.
"""

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from .problem import Array

# The time error is matched to that of the mesh: stricter settings cost time and gain little, looser ones show.
_BDF_TOLERANCE = 3  # over the square of the number of cells
_STEPS_PER_CELL = 0.5
_GRADING = 5  # the steps are even in this root of t, since the solution is steep at first


def centres(cells: int) -> Array:
    return (np.arange(cells) + 0.5) / cells


@np.errstate(
    invalid="ignore"
)  # BDF's first step subtracts a row of uninitialised memory, which it never uses
def finite_volumes(diffusivities: Array, times: Array, cells_per_layer: int) -> Array:
    """By the method of lines, with SciPy's BDF and the exact sparse Jacobian."""
    D = np.repeat(diffusivities, cells_per_layer)
    cells = len(D)
    faces = cells**2 * np.concatenate([[2 * D[0]], 2 / (1 / D[:-1] + 1 / D[1:]), [0]])
    matrix = sparse.diags_array(
        [faces[1:-1], -faces[:-1] - faces[1:], faces[1:-1]], offsets=[-1, 0, 1], format="csc"
    )
    inlet = np.zeros(cells)
    inlet[0] = faces[0]
    tolerance = _BDF_TOLERANCE / cells**2
    return solve_ivp(
        lambda _, u: matrix @ u + inlet,
        (0, times[-1]),
        np.zeros(cells),
        method="BDF",
        t_eval=times,
        jac=matrix,
        rtol=tolerance,
        atol=tolerance,
    ).y.T


def with_fipy(diffusivities: Array, times: Array, cells_per_layer: int) -> Array:
    """By FiPy with a direct solver and graded Crank-Nicolson steps, each an implicit half step and an extrapolation."""
    from fipy import CellVariable, DiffusionTerm, Grid1D, LinearLUSolver, TransientTerm

    D = np.repeat(diffusivities, cells_per_layer)
    mesh = Grid1D(nx=len(D), dx=1 / len(D))
    u = CellVariable(mesh, value=0.0)
    u.constrain(1.0, mesh.facesLeft)
    equation = TransientTerm() == DiffusionTerm(CellVariable(mesh, value=D).harmonicFaceValue)
    solver = LinearLUSolver(tolerance=1e-12)
    roots = np.append(0, times) ** (1 / _GRADING)
    counts = np.ceil(_STEPS_PER_CELL * len(D) * np.diff(roots) / roots[-1]).astype(int)
    profiles = []
    for start, end, count in zip(roots[:-1], roots[1:], counts, strict=True):
        for step in np.diff(np.linspace(start, end, count + 1) ** _GRADING):
            before = u.value.copy()
            equation.solve(u, dt=step / 2, solver=solver)
            u.value = 2 * u.value - before
        profiles.append(u.value.copy())
    return np.array(profiles)
