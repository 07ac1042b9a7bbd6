"""u and the flux with a proven bound on their error. docs/certificate.md has the theorem.

All numbers here are exact SymPy constants, or python-flint balls that contain the true value.
Floats only make choices, such as that of a contour, and the bound holds whatever they choose. No
value is taken from the default method, parts of which work from midpoints and samples. An object
that holds balls is made and used at one precision, within `numeric.enclosures.precision`.

The modules follow the steps of the proof.

    The method              certificate.py, effort.py, certificate_limits.py, at_time_zero.py
    Exact data              exact_request.py, exact_pieces.py, exact_tables.py, exact_order.py
    Balls                   rigorous.py, rigorous_numbers.py
    1. A symmetric form     symmetric_form.py, chain.py
    2. The energy estimate  energy.py, load_sizes.py
    3. The rule             onsets.py, lag_windows.py, trapezoid_rule.py, error_terms.py,
                            bounded_inversion.py
    4. G itself             link_responses.py, chain_transfer.py, profile_parts.py
       and the fits         profile_splitting.py, taylor_profiles.py, gaussian_tails.py
"""
