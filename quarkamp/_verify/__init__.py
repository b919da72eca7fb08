"""Checks of the compiled amplitudes that need neither the generator nor sympy."""
