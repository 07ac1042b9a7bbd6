"""The benchmark problem by cell-centred finite volumes, in SciPy and in FiPy.

Both codes take equal cells with a wall on every interface, the harmonic mean of D on each wall,
and half a cell from the held face to the first centre. So both are of second order in space. Each
returns u[time, cell] at the cells' centres.
"""

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from .problem import Array

# The error in time is matched to that of the mesh. Stricter settings cost time and gain little,
# and looser ones show in the result.
_BDF_TOLERANCE = 3  # to be divided by the square of the number of cells
_STEPS_PER_CELL = 0.5
_GRADING = 5  # the steps are even in this root of t, since the solution is steep at first


def centres(cells: int) -> Array:
    """The centres of equal cells on [0, 1]."""
    return (np.arange(cells) + 0.5) / cells


def with_scipy(diffusivities: Array, times: Array, cells_per_layer: int) -> Array:
    """Solve by the method of lines, with SciPy's BDF and the exact sparse Jacobian."""
    D = np.repeat(diffusivities, cells_per_layer)
    cells = len(D)

    # The rate of exchange through a wall is its diffusivity over the square of a cell's width.
    harmonic_means = 2 / (1 / D[:-1] + 1 / D[1:])
    rates = cells**2 * np.concatenate([[2 * D[0]], harmonic_means, [0]])
    diagonals = [rates[1:-1], -rates[:-1] - rates[1:], rates[1:-1]]
    matrix = sparse.diags_array(diagonals, offsets=[-1, 0, 1], format="csc")
    inlet = np.zeros(cells)
    inlet[0] = rates[0]

    tolerance = _BDF_TOLERANCE / cells**2
    # The first step of BDF subtracts a row of uninitialised memory, which it never uses.
    with np.errstate(invalid="ignore"):
        steps = solve_ivp(
            lambda _, u: matrix @ u + inlet,
            (0, times[-1]),
            np.zeros(cells),
            method="BDF",
            t_eval=times,
            jac=matrix,
            rtol=tolerance,
            atol=tolerance,
        )
    return steps.y.T


def with_fipy(diffusivities: Array, times: Array, cells_per_layer: int) -> Array:
    """Solve by FiPy, with a direct solver and graded Crank-Nicolson steps."""
    from fipy import CellVariable, DiffusionTerm, Grid1D, LinearLUSolver, TransientTerm

    D = np.repeat(diffusivities, cells_per_layer)
    mesh = Grid1D(nx=len(D), dx=1 / len(D))
    u = CellVariable(mesh, value=0.0)
    u.constrain(1.0, mesh.facesLeft)
    equation = TransientTerm() == DiffusionTerm(CellVariable(mesh, value=D).harmonicFaceValue)
    solver = LinearLUSolver(tolerance=1e-12)

    profiles = []
    for steps in _graded_steps(times, cells=len(D)):
        for step in steps:
            # Crank-Nicolson is an implicit half step, extrapolated to the whole step.
            before = u.value.copy()
            equation.solve(u, dt=step / 2, solver=solver)
            u.value = 2 * u.value - before
        profiles.append(u.value.copy())
    return np.array(profiles)


def _graded_steps(times: Array, cells: int) -> list[Array]:
    """For each time, the lengths of the steps that lead to it from the time before."""
    roots = np.append(0, times) ** (1 / _GRADING)
    counts = np.ceil(_STEPS_PER_CELL * cells * np.diff(roots) / roots[-1]).astype(int)
    steps = []
    for start, end, count in zip(roots[:-1], roots[1:], counts, strict=True):
        step_ends = np.linspace(start, end, count + 1) ** _GRADING
        steps.append(np.diff(step_ends))
    return steps
