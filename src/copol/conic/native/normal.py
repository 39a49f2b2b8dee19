"""Forms and factors the normal matrix H = AᵀW⁻²A, where nearly all arithmetic is spent.

A cone with rows R and bound row b adds (RᴴR + 2ggᵀ − bbᵀ)/η², with g = w₀b − w₁ᵀR. Over all cones
the first term is one Hermitian update (herk) and the second one real update (syrk).
"""

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import blas, lapack

from copol.conic.native.algebra import Scaling
from copol.conic.program import Complex, Real
from copol.conic.standard import StandardForm

_CHUNK = 512  # rows scaled at a time, so that they are still in the cache when they are used
_SINGLE_PAYS = 2e6  # rows × columns² from which single precision saves time
_NEAR_BOUNDARY = 4  # w₀ of a cone whose g is kept in double precision


class Precision(IntEnum):
    SINGLE = 0
    DOUBLE = 1
    ORTHOGONAL = 2  # QR of W⁻¹A, which does not square the condition number


class NormalMatrix:
    """H on the directions that the equalities leave free. Its precision only ever rises."""

    def __init__(self, form: StandardForm) -> None:
        self._form = form
        count, n = len(form.constant), form.rows.shape[1]
        single = form.rows.size * n > _SINGLE_PAYS
        self.precision = Precision.SINGLE if single else Precision.DOUBLE
        #: The form's rows in the present precision.
        self.rows: NDArray[Any] = form.rows.astype(np.complex64) if single else form.rows
        self._factor = np.zeros((0, 0))

        # Sums the rows of each cone with one coefficient each; only the coefficients change.
        owner = np.concatenate([form.tail_owner, form.bound_owner])
        self._order = np.argsort(owner, kind="stable")
        starts = np.searchsorted(owner[self._order], np.arange(count + 1))
        self._summing = sparse.csr_array(
            (np.ones(len(owner)), self._order, starts), shape=(count, len(owner))
        )

        # A large cone's RᴴR is computed once. The other tail rows lie in runs between them.
        self._grams, self._runs = [], []
        edges = np.searchsorted(form.tail_owner, np.arange(count + 1))
        self._is_linear_in_x = (np.diff(edges) == 0) & (np.diff(starts) > 0)
        done = 0
        for cone in np.flatnonzero(np.diff(edges) > max(16, n // 4)) if n else ():
            rows = form.rows[edges[cone] : edges[cone + 1]]
            self._grams.append((cone, blas.zherk(1, rows.T)))
            self._runs += _chunks(done, edges[cone])
            done = edges[cone + 1]
        self._runs += _chunks(done, edges[-1])

    def sharpen(self) -> bool:
        """Go to the next higher precision, if there is one."""
        if self.precision is Precision.ORTHOGONAL:
            return False
        self.precision = Precision(self.precision + 1)
        self.rows = self._form.rows
        return True

    def factor(self, scaling: Scaling) -> None:
        while self.precision is not Precision.ORTHOGONAL:
            matrix = self._restricted(self._assemble(scaling))
            self._factor, failed = lapack.dpotrf(matrix, overwrite_a=1, clean=0)
            if not failed:
                return
            self.sharpen()
        self._factor = self._orthogonal_factor(scaling)

    def solve(self, right: Real) -> Real:
        """H⁻¹ right, for a right side that lies in the free directions."""
        half = blas.dtrsv(self._factor, right, trans=1)
        return self._form.free_part(blas.dtrsv(self._factor, half, overwrite_x=1))

    def _g_sums(self, scaling: Scaling, weights: Real) -> sparse.csr_array:
        """The matrix whose product with the rows is the x part of each cone's g, weighted."""
        form, w = self._form, scaling.w
        heads, tails = w[: len(weights)], w[len(weights) :].view(complex)
        coefficients = np.concatenate(
            [-tails.conj() * weights[form.tail_owner], (heads * weights)[form.bound_owner]]
        )
        self._summing.data = coefficients[self._order]
        return self._summing

    def _assemble(self, scaling: Scaling) -> Real:
        """The upper triangle of H."""
        form, size, weights = self._form, self._form.x_size, scaling.inverse_eta
        w0 = scaling.w[: len(weights)]
        matrix = np.zeros((len(form.cost),) * 2, order="F")
        t_rows = form.t_rows * weights[:, None]
        if t_rows.size:
            matrix[size:, size:] = blas.dsyrk(1, (t_rows * np.sqrt(2 * w0**2 - 1)[:, None]).T)
        if not form.rows.size:
            return matrix

        sums, g_t = self._g_sums(scaling, weights), t_rows * w0[:, None]
        if self.precision is Precision.SINGLE:
            # The few cones near their boundary outweigh the rest by far, and stay in double.
            heavy = (w0 > _NEAR_BOUNDARY) | self._is_linear_in_x
            if heavy.any():
                _add_outer(matrix, 2, sums[heavy] @ form.rows, g_t[heavy])
                sums, g_t = sums[~heavy], g_t[~heavy]
            sums.data = sums.data.astype(np.complex64)
        _add_outer(matrix, 2, sums @ self.rows, g_t)
        if len(form.bound_owner):
            bounds = form.rows[len(form.tail_owner) :] * weights[form.bound_owner, None]
            _add_outer(matrix, -1, bounds, t_rows[form.bound_owner])

        hermitian = self._hermitian_part(weights)
        matrix[0:size:2, 0:size:2] += hermitian.real
        matrix[1:size:2, 1:size:2] += hermitian.real
        matrix[0:size:2, 1:size:2] -= hermitian.imag
        matrix[1:size:2, 0:size:2] += hermitian.imag
        return matrix

    def _hermitian_part(self, weights: Real) -> Complex:
        """The upper triangle of the conjugate of Σ RᴴR/η²."""
        rows, real = self.rows, self.rows.real.dtype
        herk = blas.cherk if rows.dtype == np.complex64 else blas.zherk
        total = np.zeros((rows.shape[1],) * 2, rows.dtype, order="F")
        row_weights = weights[self._form.tail_owner, None].astype(real, copy=False)
        for run in self._runs:
            scaled = (rows[run].view(real) * row_weights[run]).view(rows.dtype)
            total = herk(1, scaled.T, beta=1, c=total, overwrite_c=1)
        return sum((weights[cone] ** 2 * gram for cone, gram in self._grams), total)

    def _restricted(self, matrix: Real) -> Real:
        """PHP + Q D Qᵀ with P = I − QQᵀ: definite, and equal to H on the free directions."""
        fixed = self._form.fixed
        diagonal = matrix.reshape(-1, order="F")[:: len(matrix) + 1]
        diagonal += 1e-15 * diagonal + 1e-20 * (diagonal.max() or 1.0)
        if not fixed.size:
            return matrix
        product = blas.dsymm(1, matrix, fixed)
        inner = fixed.T @ product + np.diag(diagonal @ fixed**2)
        update = fixed @ (inner / 2) - product
        return blas.dsyr2k(1, fixed, update, beta=1, c=matrix, overwrite_c=1)

    def _orthogonal_factor(self, scaling: Scaling) -> Real:
        """The same triangular factor, from the rows of W⁻¹A a chunk at a time."""
        form, weights = self._form, scaling.inverse_eta
        count, size = len(weights), len(form.cost)
        w0, w1 = scaling.w[:count, None], scaling.w[count:].reshape(-1, 2, 1)
        g = self._g_sums(scaling, np.ones(count)) @ form.rows
        heads = np.hstack([g.view(float), w0 * form.t_rows])
        # Row j of a tail is (aⱼ − w₁ⱼ (b + g)/(1 + w₀))/η.
        shared = heads.copy()
        shared[:, form.x_size :] += form.t_rows
        shared[form.bound_owner, : form.x_size] += form.rows[len(form.tail_owner) :].view(float)
        shared /= 1 + w0

        def absorb(factor: Real, rows: Real) -> Real:
            return lapack.dtpqrt(0, min(32, size), factor, rows, overwrite_a=1, overwrite_b=1)[0]

        factor = np.zeros((size, size), order="F")
        for run in _chunks(0, count):
            factor = absorb(factor, form.free_part(heads[run].T * weights[run]).T)
        for run in _chunks(0, len(form.tail_owner)):
            owner = form.tail_owner[run]
            tails = -w1[run] * shared[owner, None]
            tails[:, 0, : form.x_size] += form.rows[run].view(float)
            tails[:, 1, : form.x_size] += (-1j * form.rows[run]).view(float)
            tails *= weights[owner, None, None]
            factor = absorb(factor, form.free_part(tails.reshape(-1, size).T).T)
        lengths = np.linalg.norm(factor, axis=0)
        largest = lengths.max() or 1.0
        ridge = np.diag(1e-14 * lengths + 1e-18 * largest)
        return absorb(factor, np.vstack([largest * form.fixed.T, ridge]))


def _add_outer(matrix: Real, factor: float, x_rows: NDArray[Any], t_rows: Real) -> None:
    """Add factor × Σ rrᵀ over the rows r = (x part, t part), except for its t-t block."""
    if not len(x_rows):
        return
    single = x_rows.dtype == np.complex64
    syrk, gemm = (blas.ssyrk, blas.sgemm) if single else (blas.dsyrk, blas.dgemm)
    columns = x_rows.view(x_rows.real.dtype).T
    size = len(columns)
    matrix[:size, :size] += syrk(factor, columns)
    if t_rows.size:
        matrix[:size, size:] += gemm(factor, columns, t_rows.T, trans_b=1)


def _chunks(start: int, stop: int) -> list[slice]:
    return [slice(first, min(first + _CHUNK, stop)) for first in range(start, stop, _CHUNK)]
