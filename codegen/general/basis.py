"""Independent colour structures, and the colour sum as a weighted sum of squares."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations

import sympy as sp

from codegen.colour import Tensor, add, inner
from codegen.emit.linear import Form

_ONE = Fraction(1)


def reduce(tensors: Sequence[Tensor]) -> tuple[list[int], list[Form]]:
    """Return the first tensors that are independent, and how much of each is in every tensor."""
    rows: list[tuple[Tensor, Form]] = []
    basis: list[int] = []
    forms: list[Form] = []
    for number, tensor in enumerate(tensors):
        parts: Form = {}
        for row, makeup in rows:
            pivot = next(iter(row))
            if share := tensor.get(pivot, 0) / row[pivot]:
                tensor = add([(_ONE, tensor), (-share, row)])
                for n, x in makeup.items():
                    parts[n] = parts.get(n, 0) + share * x
        if tensor:
            rows.append((tensor, {n: -x for n, x in parts.items()} | {len(basis): _ONE}))
            parts = {len(basis): _ONE}
            basis.append(number)
            forms.append({})
        for n, x in parts.items():
            if x:
                forms[n][number] = x
    return basis, forms


def proportion(tensor: Tensor, other: Tensor) -> Fraction | None:
    """Return r if tensor = r other."""
    if tensor.keys() != other.keys():
        return None
    ratios = {x / other[flow] for flow, x in tensor.items()}
    return ratios.pop() if len(ratios) == 1 else None


def like_terms(tensors: Sequence[Tensor]) -> dict[int, Form]:
    """Group the tensors that are multiples of an earlier one, under that one's number."""
    groups: dict[int, Form] = {}
    for number, tensor in enumerate(tensors):
        for first, form in groups.items():
            if ratio := proportion(tensor, tensors[first]):
                form[number] = ratio
                break
        else:
            groups[number] = {number: _ONE}
    return groups


def symmetries(indices: Sequence[sp.Symbol], lines: int) -> Iterator[Callable[[Tensor], Tensor]]:
    """Yield what keeps the colour sum: charge conjugation, and exchanges of two like legs."""

    def renaming(names: dict[Hashable, Hashable], step: int) -> Callable[[Tensor], Tensor]:
        names |= {new: old for old, new in names.items()}

        def link(ends: tuple[Hashable, Hashable]) -> tuple[Hashable, Hashable]:
            row, column = (names.get(end, end) for end in ends[::step])
            return row, column

        def rename(tensor: Tensor) -> Tensor:
            return {frozenset(map(link, flow)): x for flow, x in tensor.items()}

        return rename

    kets, bras, gluons = indices[: 2 * lines : 2], indices[1 : 2 * lines : 2], indices[2 * lines :]
    for a, b in combinations(gluons, 2):
        yield renaming({(a, end): (b, end) for end in ("row", "column")}, 1)
    for a, b in (*combinations(kets, 2), *combinations(bras, 2)):
        yield renaming({a: b}, 1)
    reverse: dict[Hashable, Hashable] = {(a, "row"): (a, "column") for a in gluons}
    yield renaming(reverse | dict(zip(kets, bras, strict=True)), -1)


def even_and_odd(
    basis: Sequence[Tensor], symmetry: Callable[[Tensor], Tensor]
) -> tuple[list[Tensor], list[Form]] | None:
    """If a symmetry permutes the basis, return its eigenvectors and their amplitudes.

    Even and odd ones do not interfere, which halves the colour matrix.
    """
    tensors, forms = [], []
    for i, tensor in enumerate(basis):
        image = symmetry(tensor)
        matches = [(j, r) for j, other in enumerate(basis) if (r := proportion(image, other))]
        if not matches:
            return None
        ((j, ratio),) = matches
        if i == j:
            tensors.append(tensor)
            forms.append({i: _ONE})
        for sign in (1, -1) if i < j else ():
            tensors.append(add([(_ONE / 2, tensor), (sign * _ONE / 2, image)]))
            forms.append({i: _ONE, j: sign / ratio})
    return tensors, forms


def squares(basis: Sequence[Tensor], gluons: int) -> tuple[list[Fraction], list[Form]]:
    """Return weights w and forms y such that the colour sum is sum w |y|^2, from L D L^T."""
    size = len(basis)
    gram = {(i, j): inner(basis[i], basis[j], gluons) for i in range(size) for j in range(i, size)}
    weights, forms = [], []
    for i in range(size):
        # With three colours, some structures depend on the others.
        if pivot := gram[i, i]:
            form = {j: gram[i, j] / pivot for j in range(i, size) if gram[i, j]}
            for j, k in ((j, k) for j in form for k in form if i < j <= k):
                gram[j, k] -= pivot * form[j] * form[k]
            weights.append(pivot)
            forms.append(form)
    return weights, forms
