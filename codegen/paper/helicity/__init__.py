"""The production route: helicity amplitudes in spinor products."""
