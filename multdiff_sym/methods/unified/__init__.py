"""The unified transform method (the method of Fokas) for layered slabs, in doubles.

The source is N. E. Sheils, Applied Mathematical Modelling 46 (2017) 450-464, with which Carr and
March compare their method. In each layer, a Fourier transform gives a global relation between the
initial profile and the time transforms of u and of the flux on the two edges. At k = ±ν/√D, these
relations and the interface and face conditions form one linear system for each ν. The solution is
an integral over a contour in ν.

    unified_transform.py    The method: the sum over loads and nodes. Start here.
    sheils_contour.py       The contour and its quadrature rule.
    time_transforms.py      The factor in the integrand that depends on t.
    edge_system.py          The linear system.
    contour_integrands.py   The factor that depends on x.
    unified_checks.py       Where the method is faulty, and when its result is refused.

The formulas for one layer are derived in `symbolic.global_relation`. The method shares neither the
layer formulas nor the inversion of the default, and it makes no promise of accuracy.
"""
