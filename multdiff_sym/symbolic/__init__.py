"""`equations` states the problem once. The other modules derive formulas from it, and lambdify them."""
