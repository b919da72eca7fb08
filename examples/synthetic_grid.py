"""Write a made-up energy grid in TRENTo's layout: python synthetic_grid.py FILE"""

import sys

import numpy as np

STEP, CELLS = 0.2, 60  # fm, and along each axis
#: The x and y in fm of some hot spots, which each have 25 GeV per unit of eta.
SPOTS = ((0.0, 1.3), (0.3, 0.4), (-0.4, -0.2), (0.2, -1.2))

places = STEP * (np.arange(CELLS) + 0.5 - CELLS / 2)
x, y = np.meshgrid(places, places)
spots = [np.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * 0.5**2)) for a, b in SPOTS]
cells = 25 / (2 * np.pi * 0.5**2) * np.sum(spots, axis=0)
np.savetxt(sys.argv[1], cells, "%.8g", header=f"event 0\nmult = {cells.sum() * STEP**2:.10g}")
