"""The user's f(x) and g(t): cut at their switches, then transformed or made piecewise polynomial."""
