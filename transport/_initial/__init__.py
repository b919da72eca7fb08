"""Initial states: built-in matter, particle lists and energy grids."""
