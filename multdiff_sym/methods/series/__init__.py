"""The semi-analytical method of Carr and March, Appl. Math. Comput. 333 (2018) 286-303, section 3.

Each layer i is solved by itself, in terms of unknown interface functions g_i = γ_i ∂u_i/∂x. With N
local eigenfunctions, the Laplace transform of its solution is eq. (35),

    ū_i = ḡ_(i−1)·ψ_(i,1) + ḡ_i·ψ_(i,2) + Σ_(n<N) c̄_(i,n)·φ_(i,n).

The interface conditions then form a tridiagonal system for the ḡ_i, and ū is inverted numerically.

    truncated_series.py   The method: its options, and its steps at each s. Start here.
    local_basis.py        ψ, λ_n, φ_n and β_1 to β_4, as numbers.
    single_layers.py      The problem of each layer, with its β_5 and its coefficients c̄_n.
    interface_system.py   The system for the ḡ_i.
    series_sum.py         The sum (35), at the places that are asked for.

Where to find each equation of the paper:

    (11)-(14)          g_i and the single-layer problems   `single_layers.SingleLayers`
    (16)-(19), App. A  u = w + v, and ψ                    `symbolic.local.psi`, `local_basis.Basis`
    (20)-(22)          λ_n and φ_n of the problems for v   `symbolic.local.mode`, `Basis`
    (23)-(25)          The equation for c_n                `symbolic.local.coefficient`
    (26), (27)         β_1 to β_4                          `symbolic.local.Mode.betas`, `Basis`
    after (28)         β_5                                 `single_layers.initial_projections`
    (28), (29), (36)   c_n and its transform               `single_layers.LayerGroup.amplitudes`
    (30), (31), (35)   The series and its transform        `series_sum.SeriesSum`
    (15), (34)         The constraint                      `interface_system.solve_interfaces`
    (37), App. B       A(s)·x = b(s)                       the same
    (32), (33), (39)   The rational inversion              `inversion.rational_inversion`
    (38)               The convolution with a face's g     `inversion.convolution`

The paper solves for c_n(t) and inverts parts of it. Here the whole of (35) is inverted at once, so
the equations in time are present only as their transforms.
"""
