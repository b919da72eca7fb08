"""Write a made-up heavy-ion event in the layout of AMPT: python synthetic_event.py FILE

It has the gross features of a real one, an almond in x and y and a plateau in rapidity, and no
physics beyond that.
"""

import sys

import numpy as np

PARTONS = 3000


def main(path: str) -> None:
    generator = np.random.default_rng(1)
    pdg = generator.choice([21, 2, 1, -2, -1], PARTONS, p=[0.2, 0.22, 0.22, 0.18, 0.18])
    transverse = generator.gamma(2, 0.3, PARTONS)
    angle = generator.uniform(0, 2 * np.pi, PARTONS)
    rapidity = generator.uniform(-2.5, 2.5, PARTONS)
    momenta = transverse * np.array([np.cos(angle), np.sin(angle), np.sinh(rapidity)])
    x, y = generator.normal(0, [[1.6], [2.6]], (2, PARTONS))
    # Each forms at a proper time of about hbar / p_T, on its own line from the origin.
    tau = 0.197 / np.maximum(transverse, 0.1)
    rows = [
        pdg,
        *momenta,
        np.zeros(PARTONS),
        x,
        y,
        tau * np.sinh(rapidity),
        tau * np.cosh(rapidity),
    ]
    header = f"1 0 {PARTONS} 0 0 0 0"
    np.savetxt(path, np.transpose(rows), ["%6d"] + ["%9.4f"] * 8, header=header, comments="")


if __name__ == "__main__":
    main(*sys.argv[1:])
