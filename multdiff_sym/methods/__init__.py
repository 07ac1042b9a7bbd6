"""The ways to solve a problem. Each puts together the parts that come before it.

    summed.py    The default: the method of Carr and March, with each layer's series in closed form.
    series/      Their method as published, with N terms of each series.
    classical/   Separation of variables over the whole body, as in their Appendix C.
    unified/     The unified transform method of Sheils, with which they compare.
    certified/   u and the flux with a proven bound on their error.

Each is a `laplace.fields.Method`: given quantities, places and positive times, it returns fields or
refuses. `answers.grid` picks the one that the options name. All take their equations from
`symbolic`. They also share these modules.

    laplace_inversion.py   From a transfer function to fields in time, for `summed` and `series`.
    fourier.py             Fourier integrals of the initial profile, for `classical` and `unified`.
    steady.py              The steady state and the time lag, whichever method is chosen.
    moments.py             The moments in time and the mean action time, likewise.
    verdicts.py            Whether such a limit is finite, zero or infinite.
    resolutions.py         How finely graded layers are discretised for those limits.

`summed`, `series` and `classical` raise their precision by `accuracy.promise` until rounding is
within the tolerance. `unified`, and `series` with the rational inversion, work in doubles only.
"""
