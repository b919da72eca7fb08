"""Rates and the shear viscosity of a thermal gas, without a cascade."""
