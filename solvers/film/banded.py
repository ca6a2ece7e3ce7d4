"""Linear algebra for positive definite matrices that are a chain of overlapping dense blocks.

A matrix is an array [block, i, j], of which only the upper triangles are read. Each block shares its last
`overlap` unknowns with the next block, and the matrix is the sum of the blocks. The first and the last
`overlap` unknowns of the whole chain are held at zero. Matrices may be real or complex (Hermitian).

Loops use unsigned indices where that matters: they need no check for negative values, so the loops vectorize.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.arrays import Booleans, Complexes, Floats, Integers
from solvers.common.compiled import kernel

_EXHAUSTED = 1e-18  # a new Lanczos vector whose square is this small, against what was removed, is rounding


def factorize(blocks: NDArray[Any], overlap: int) -> None:
    """Cholesky's factorization A = Uᴴ U, in place. The diagonal of U is left inverted.

    A matrix that is not positive definite gives NaN.
    """
    if blocks.dtype == np.complex128:
        _factorize_complex(blocks, overlap)
    else:
        _factorize_real(blocks, overlap)


@kernel
def _factorize_real(blocks: Floats, overlap: int) -> None:
    count, size, _ = blocks.shape
    own = size - overlap
    for index in range(count):
        block = blocks[index]
        start = 0 if index else overlap
        end = size if index < count - 1 else own
        for i in range(start, end):
            above = min(i, own)
            columns = range(np.uint64(i - i % 4), np.uint64(end))  # from an aligned start
            k = start
            while k + 4 <= above:  # four rows at a time, so that row i is read and written less often
                f0, f1, f2, f3 = block[k, i], block[k + 1, i], block[k + 2, i], block[k + 3, i]
                row, r0, r1, r2, r3 = block[i], block[k], block[k + 1], block[k + 2], block[k + 3]
                for j in columns:
                    row[j] -= f0 * r0[j] + f1 * r1[j] + f2 * r2[j] + f3 * r3[j]
                k += 4
            for rest in range(k, above):
                factor = block[rest, i]
                for j in columns:
                    block[i, j] -= factor * block[rest, j]
            _finish_row(blocks, index, i, own, end)


@kernel
def _factorize_complex(blocks: Complexes, overlap: int) -> None:
    """The same in real arithmetic, which vectorizes: conj(f) · r = Re f · r − Im f · (i r)."""
    count, size, _ = blocks.shape
    own = size - overlap
    pairs = blocks.view(np.float64)
    turned = np.zeros((own, 2 * size))
    for index in range(count):
        block = pairs[index]
        start = 0 if index else overlap
        end = size if index < count - 1 else own
        for i in range(start, end):
            above = min(i, own)
            columns = range(np.uint64(2 * (i - i % 2)), np.uint64(2 * end))
            k = start
            while k + 2 <= above:
                f0, g0, f1, g1 = (
                    block[k, 2 * i],
                    block[k, 2 * i + 1],
                    block[k + 1, 2 * i],
                    block[k + 1, 2 * i + 1],
                )
                row, r0, t0, r1, t1 = block[i], block[k], turned[k], block[k + 1], turned[k + 1]
                for j in columns:
                    row[j] -= f0 * r0[j] - g0 * t0[j] + f1 * r1[j] - g1 * t1[j]
                k += 2
            if k < above:
                f0, g0 = block[k, 2 * i], block[k, 2 * i + 1]
                for j in columns:
                    block[i, j] -= f0 * block[k, j] - g0 * turned[k, j]
            _finish_row(blocks, index, i, own, end)
            for column in range(i, end if i < own else i):
                turned[i, 2 * column] = -block[i, 2 * column + 1]
                turned[i, 2 * column + 1] = block[i, 2 * column]


@kernel
def _finish_row(blocks: NDArray[Any], index: int, i: int, own: int, end: int) -> None:
    """Scale row i of a block by its pivot or, if the next block shares the row, add it there."""
    if i < own:
        inverse = 1 / np.sqrt(blocks[index, i, i].real)
        for j in range(np.uint64(i), np.uint64(end)):
            blocks[index, i, j] *= inverse
        blocks[index, i, i] = inverse
    else:
        for column in range(i, end):
            blocks[index + 1, i - own, column - own] += blocks[index, i, column]


@kernel
def solve(factors: NDArray[Any], overlap: int, vector: NDArray[Any]) -> None:
    """Replace `vector` by the solution of A x = vector, given the factors from `factorize`."""
    count, size, _ = factors.shape
    own = size - overlap
    for index in range(count):
        block = factors[index]
        part = vector[index * own :]
        end = np.uint64(size if index < count - 1 else own)
        for i in range(0 if index else overlap, own):
            value = part[i] * block[i, i].real
            part[i] = value
            for j in range(np.uint64(i + 1), end):
                part[j] -= value * block[i, j].conjugate()
    for i in range(overlap):
        vector[i] = 0.0
        vector[-1 - i] = 0.0
    for index in range(count - 1, -1, -1):
        block = factors[index]
        part = vector[index * own :]
        for i in range(own - 1, (0 if index else overlap) - 1, -1):
            value = part[i]
            for j in range(np.uint64(i + 1), np.uint64(size)):
                value -= block[i, j] * part[j]
            part[i] = value * block[i, i].real


@kernel
def diagonalize(
    matrices: Floats,
    parts: Floats,
    in_part: Booleans,
    overlap: int,
    sources: Floats,
    used: Integers,
    steps: int,
) -> tuple[Floats, Floats, Floats]:
    """A few vectors in which a real matrix A is the identity and a part B of it is diagonal.

    They span the solutions of (A + t B) x = source, for every used source and for t near zero. This is the
    block Lanczos method on A⁻¹ B. Each argument holds several independent cases.

    Args:
        matrices: [case, block, i, j] A. It is factorized in place.
        parts: [case, block, i, j] B, as whole symmetric blocks. A block of A is made of runs of `overlap`
            unknowns, and B acts on the first few of each run.
        in_part: [block] False where B is zero.
        overlap: The unknowns that two blocks share.
        sources: [case, source, unknown].
        used: Which sources to start from.
        steps: Each step adds one vector for each used source.

    Returns:
        B's diagonal [case, mode], from 0 to 1; every source in the vectors [source, case, mode]; and the
        vectors [case, mode, unknown].
    """
    cases, source_count, size = sources.shape
    count = steps * len(used)
    diagonals = np.empty((cases, count))
    projections = np.empty((source_count, cases, count))
    vectors = np.zeros((cases, count, size))
    for case in range(cases):
        _factorize_real(matrices[case], overlap)
        basis = np.zeros((count, size))
        projected = _lanczos(matrices[case], parts[case], in_part, overlap, sources[case], used, basis)
        eigenvalues, rotation = np.linalg.eigh(projected)
        for a in range(count):
            diagonals[case, a] = min(max(eigenvalues[a], 0.0), 1.0)
            for b in range(count):
                _add(vectors[case, a], rotation[b, a], basis[b])
            for source in range(source_count):
                projections[source, case, a] = _dot(sources[case, source], vectors[case, a])
    return diagonals, projections, vectors


@kernel
def _lanczos(
    factors: Floats,
    part: Floats,
    in_part: Booleans,
    overlap: int,
    sources: Floats,
    used: Integers,
    basis: Floats,
) -> Floats:
    """Fill `basis` [vector, unknown] with vectors that are orthonormal in A, and return B in that basis."""
    count, size = basis.shape
    times_a = np.zeros((count, size))
    times_b = np.zeros((count, size))
    projected = np.zeros((count, count))
    for a in range(count):
        image = times_a[a]
        vector = basis[a]
        _add(image, 1.0, sources[used[a]] if a < len(used) else times_b[a - len(used)])
        removed = 0.0
        for b in range(2 * a):  # twice, because one pass leaves rounding errors that grow
            overlap_with_b = _dot(basis[b % a], image)
            _add(image, -overlap_with_b, times_a[b % a])
            removed += overlap_with_b**2
        _add(vector, 1.0, image)
        solve(factors, overlap, vector)
        square = _dot(vector, image)
        scale = 1 / np.sqrt(square) if square > _EXHAUSTED * removed else 0.0
        for i in range(size):
            vector[i] *= scale
            image[i] *= scale
        _add_product(part, in_part, factors.shape[1] // overlap, overlap, vector, times_b[a])
        for b in range(a + 1):
            projected[a, b] = _dot(basis[b], times_b[a])
            projected[b, a] = projected[a, b]
    return projected


@kernel
def _add_product(
    part: Floats, in_part: Booleans, runs: int, overlap: int, vector: Floats, product: Floats
) -> None:
    """Add B · vector to `product`."""
    size = part.shape[1]
    touched = size // runs
    local = np.empty(size)
    for index in range(len(part)):
        if not in_part[index]:
            continue
        first = index * (runs - 1) * overlap
        for run in range(runs):
            for i in range(touched):
                local[run * touched + i] = vector[first + run * overlap + i]
        for run in range(runs):
            for i in range(touched):
                row = run * touched + i
                total = 0.0
                for j in range(size):
                    total += part[index, row, j] * local[j]
                product[first + run * overlap + i] += total


@kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@kernel
def _add(target: Floats, factor: float, other: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * other[i]
