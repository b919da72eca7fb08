"""|M|^2 of three quarks in 50-digit arithmetic, from explicit spinors and colour matrices.

It shares no code with the generator, and uses no Fierz identity.
"""

from collections.abc import Sequence
from functools import cache
from itertools import permutations, product

import mpmath as mp
import numpy as np

DIGITS = 50
#: Four mpmath numbers in a numpy array of objects.
Vector = np.ndarray

_PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_SIGMA = _PAULI.astype(object)
_METRIC = np.array([1, -1, -1, -1], object)
_ORDERS = list(permutations(range(3)))


def dot(a: Vector, b: Vector) -> mp.mpc:
    return (a * b * _METRIC).sum()


@cache
def _colour_sums() -> np.ndarray:
    """Return 864 times the colour sum of each pair of diagrams, which is a whole number."""
    t = np.zeros((8, 3, 3), complex)
    for n, (a, b) in enumerate(((0, 1), (0, 2), (1, 2))):
        t[2 * n : 2 * n + 2][np.ix_([0, 1], [a, b], [a, b])] = _PAULI[1:3] / 2
    t[6], t[7] = np.diag([1, -1, 0]) / 2, np.diag([1, 1, -2]) / np.sqrt(12)
    triple = np.einsum("aij,bjk,cki->abc", t, t, t)
    ladder = np.einsum("aui,bvx,axj,bwk->ijkuvw", t, t, t, t)
    # This is i f^abc T^a T^b T^c.
    star = 2 * np.einsum("abc,aui,bvj,cwk->ijkuvw", triple - triple.transpose(1, 0, 2), t, t, t)
    tensors = []
    for joining in _ORDERS:
        for tensor, order in (*((ladder, order) for order in _ORDERS), (star, _ORDERS[0])):
            legs = [*order, *(3 + joining[n] for n in order)]
            tensors.append(tensor.transpose(np.argsort(legs)).ravel())
    sums = 864 * (np.array(tensors) @ np.array(tensors).conj().T)
    if np.abs(sums - np.rint(sums.real)).max() > 1e-9:
        raise ArithmeticError("the colour sums are not whole numbers")
    return np.rint(sums.real).astype(int).astype(object)


def _spinor(p: Vector, helicity: int) -> np.ndarray:
    """Return the two components of u(p) that do not vanish: an eigenvector of sigma.p."""
    matrix = np.tensordot(p * [1, helicity, helicity, helicity], _SIGMA, 1)
    column = int(matrix[1, 1].real > matrix[0, 0].real)
    return matrix[:, column] / mp.sqrt(matrix[column, column].real)


def _slash(vector: Vector, helicity: int) -> np.ndarray:
    return np.tensordot(vector * [1, -helicity, -helicity, -helicity], _SIGMA, 1)


def _seven_diagrams(
    p: np.ndarray, joining: Sequence[int], helicities: Sequence[int], mass: float, cutoff: float
) -> list[mp.mpc]:
    into = [_spinor(p[n], helicities[n]) for n in range(3)]
    out = [_spinor(p[3 + joining[n]], helicities[n]).conj() for n in range(3)]
    q = [p[n] - p[3 + joining[n]] for n in range(3)]
    fields = [
        (out[n] @ _SIGMA @ into[n]) * [1, h, h, h] / (dot(q[n], q[n]) - mp.mpf(mass) ** 2)
        for n, h in enumerate(helicities)
    ]
    values = []
    for i, j, k in _ORDERS:
        r, h = p[j] + q[i], helicities[j]
        chain = out[j] @ _slash(fields[k], h) @ _slash(r, -h) @ _slash(fields[i], h) @ into[j]
        values.append(chain * dot(r, r) / (dot(r, r) ** 2 + mp.mpf(cutoff) ** 4))
    cycles = ((0, 1, 2), (1, 2, 0), (2, 0, 1))
    return [
        *values,
        sum(dot(fields[a], fields[b]) * dot(q[a] - q[b], fields[c]) for a, b, c in cycles),
    ]


def exact_squared_amplitude(process: str, p: np.ndarray, mass: float, cutoff: float) -> mp.mpf:
    """At g_s = 1. `p` is a (6, 4) array of mpmath numbers; call this within mp.workdps(DIGITS)."""
    total = mp.mpf(0)
    for rest in product((1, -1), repeat=5):
        helicities, values = (1, *rest), []
        places: list[int] = []
        for n, joining in enumerate(_ORDERS):
            if all(
                process[i] == process[o] and helicities[i] == helicities[3 + o]
                for i, o in enumerate(joining)
            ):
                sign = round(np.linalg.det(np.eye(3)[list(joining)]))
                values += [
                    sign * x for x in _seven_diagrams(p, joining, helicities[:3], mass, cutoff)
                ]
                places += range(7 * n, 7 * n + 7)
        if values:
            vector = np.array(values, object)
            total += (vector @ _colour_sums()[np.ix_(places, places)] @ vector.conj()).real
    # The mirror-image helicities give the same again.
    return 2 * total / (864 * 6**3)
