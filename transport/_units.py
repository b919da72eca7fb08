"""Momenta are in GeV, and lengths and times in fm."""

HBARC = 0.1973269804  # GeV fm
