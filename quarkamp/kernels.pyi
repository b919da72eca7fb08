"""This module has no Python interface; see kernels.pxd."""
