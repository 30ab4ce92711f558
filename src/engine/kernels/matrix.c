#include "engine/kernels/matrix.h"

#include "base/memory.h"

Matrix matrix_values(const Rule *from, const Rule *to) {
  Matrix matrix = {.rows = to->count, .columns = from->count};
  for (int i = 0; i < to->count; i++)
    lagrange_values(from, to->points[i], matrix.at[i]);
  return matrix;
}

Matrix matrix_derivatives(const Rule *from, const Rule *to) {
  Matrix matrix = {.rows = to->count, .columns = from->count};
  for (int i = 0; i < to->count; i++)
    lagrange_derivatives(from, to->points[i], matrix.at[i]);
  return matrix;
}

Matrix matrix_transposed(const Matrix *matrix) {
  Matrix result = {.rows = matrix->columns, .columns = matrix->rows};
  for (int i = 0; i < result.rows; i++)
    for (int j = 0; j < result.columns; j++)
      result.at[i][j] = matrix->at[j][i];
  return result;
}

Matrix matrix_adjoint(const Matrix *matrix, const Rule *from, const Rule *to) {
  Matrix result = matrix_transposed(matrix);
  for (int i = 0; i < result.rows; i++)
    for (int j = 0; j < result.columns; j++)
      result.at[i][j] *= to->weights[j] / from->weights[i];
  return result;
}

void matrix_split(const Matrix *matrix, Split *split) {
  int width = (matrix->columns + 1) / 2;
  for (int i = 0; i < (matrix->rows + 1) / 2; i++)
    for (int j = 0; j < width; j++) {
      int mirror = matrix->columns - 1 - j;
      int entry = i * width + j;
      double left = matrix->at[i][j], right = matrix->at[i][mirror];
      split->even[entry] = j == mirror ? left : (left + right) / 2;
      split->odd[entry] = (left - right) / 2;
      split->even_single[entry] = (float)split->even[entry];
      split->odd_single[entry] = (float)split->odd[entry];
#if SIMD_BYTES < 64
      for (int odd = 0; odd < 2 && entry < WIDE_ENTRIES; odd++) {
        const double value = odd ? split->odd[entry] : split->even[entry];
        split->wide[2 * entry + odd] = vec_all(value);
        split->wide_single[2 * entry + odd] = (float)value - (VecSingle){0};
      }
#endif
    }
}

static void split_three_ways(const Basis *basis, const Matrix *matrix, Split *plain,
                             Split *transposed, Split *adjoint) {
  matrix_split(matrix, plain);
  Matrix other = matrix_transposed(matrix);
  matrix_split(&other, transposed);
  other = matrix_adjoint(matrix, basis->from, basis->to);
  matrix_split(&other, adjoint);
}

typedef struct Known {
  Basis basis;
  struct Known *next;
} Known;

const Basis *basis_between(const Rule *from, const Rule *to) {
  static Known *all;
  for (Known *known = all; known; known = known->next)
    if (known->basis.from == from && known->basis.to == to)
      return &known->basis;

  Known *known = NEW(Known, 1);
  known->next = all;
  all = known;
  Basis *basis = &known->basis;
  basis->from = from;
  basis->to = to;
  Matrix matrix = matrix_values(from, to);
  split_three_ways(basis, &matrix, &basis->values, &basis->values_transposed,
                   &basis->values_adjoint);
  matrix = matrix_derivatives(from, to);
  split_three_ways(basis, &matrix, &basis->derivatives, &basis->derivatives_transposed,
                   &basis->derivatives_adjoint);
  for (int side = 0; side < 2; side++) {
    lagrange_values(from, side, basis->end_values[side]);
    lagrange_derivatives(from, side, basis->end_derivatives[side]);
    for (int i = 0; i < from->count; i++)
      basis->end_adjoints[side][i] = basis->end_values[side][i] / from->weights[i];
  }
  return basis;
}
