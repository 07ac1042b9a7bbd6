"""The solution methods: each joins the derived formulas to the numerical tools."""
