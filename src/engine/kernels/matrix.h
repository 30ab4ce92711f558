// The one-dimensional matrices of sum factorisation.
#ifndef WHORL_ENGINE_KERNELS_MATRIX_H
#define WHORL_ENGINE_KERNELS_MATRIX_H

#include "base/quadrature.h"
#include "engine/kernels/simd.h"

typedef struct {
  int rows, columns;
  double at[MAX_POINTS][MAX_POINTS];
} Matrix;

// Values or derivatives at the points `to`, of the polynomial with given values at `from`.
Matrix matrix_values(const Rule *from, const Rule *to);
Matrix matrix_derivatives(const Rule *from, const Rule *to);
Matrix matrix_transposed(const Matrix *matrix);
// The transpose with the quadrature weights and the inverse mass folded in: for a matrix that
// leads from `from` to `to`, diag(from weights)^-1 M^T diag(to weights).
Matrix matrix_adjoint(const Matrix *matrix, const Rule *from, const Rule *to);

// Between symmetric points, entry (i, j) equals entry (rows-1-i, columns-1-j) for values, and its
// negative for derivatives.
typedef enum { EVEN = 1, ODD = -1 } Parity;

// Such a matrix, split into what acts on the even and on the odd part of its input, which halves
// the multiplications. Both parts have (rows+1)/2 rows of (columns+1)/2 entries.
enum { HALF_ENTRIES = MAX_POINTS * MAX_POINTS / 4, WIDE_ENTRIES = SIMD_BYTES == 64 ? 0 : 32 };
typedef struct {
  double even[HALF_ENTRIES], odd[HALF_ENTRIES];
  float even_single[HALF_ENTRIES], odd_single[HALF_ENTRIES];
#if SIMD_BYTES < 64
  // The first entries in all lanes, of the even and the odd part in turn. Only AVX-512 can spread
  // a number over the lanes within the instruction that multiplies by it.
  Vec wide[2 * WIDE_ENTRIES];
  VecSingle wide_single[2 * WIDE_ENTRIES];
#endif
} Split;

void matrix_split(const Matrix *matrix, Split *split);

// Everything that leads between polynomials held at the points of one rule and the points of
// another. "Adjoint" is as in matrix_adjoint.
typedef struct {
  const Rule *from, *to;
  Split values, values_transposed, values_adjoint;                // EVEN
  Split derivatives, derivatives_transposed, derivatives_adjoint; // ODD
  // The polynomials of `from` and their derivatives at 0 and at 1.
  double end_values[2][MAX_POINTS], end_derivatives[2][MAX_POINTS];
  double end_adjoints[2][MAX_POINTS]; // the end values over the weights of `from`
} Basis;

// Computed once for each pair of rules. It lives as long as the process.
const Basis *basis_between(const Rule *from, const Rule *to);

static inline const Basis *basis_gauss(int from, int to) {
  return basis_between(quadrature_gauss(from), quadrature_gauss(to));
}

#endif
