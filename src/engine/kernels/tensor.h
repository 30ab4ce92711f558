// Sum factorisation: one-dimensional matrices applied along the directions of a cell or a face.
// These kernels are meant for sizes known at compile time. See instantiate.h for other sizes.
#ifndef WHORL_ENGINE_KERNELS_TENSOR_H
#define WHORL_ENGINE_KERNELS_TENSOR_H

#include <stddef.h>

#include "engine/kernels/dimensions.h"
#include "engine/kernels/matrix.h"

typedef enum { SET, ADD } Update;

// A matrix with its shape. Build one from constants, so that the kernels unroll.
typedef struct {
  const Split *split;
  int rows, columns;
  Parity parity;
} Sweep;

KERNEL void tensor_store(Update update, Pack *out, Pack value) {
  *out = update == ADD ? *out + value : value;
}

// A matrix whose first `count` entries, through its even and then its odd part, are in registers.
// Loads would limit the speed, and left to itself a compiler copies all entries to the stack.
typedef struct {
  Sweep m;
  int count;
  const Pack *entries;
} HeldSweep;

// The registers that are left for a line and for matrix entries, after some for partial results.
enum { FREE_REGISTERS = SIMD_BYTES == 64 ? 26 : 12 };

KERNEL int tensor_part_size(Sweep m) {
  return (m.rows + 1) / 2 * ((m.columns + 1) / 2);
}

KERNEL Pack tensor_entry(HeldSweep held, bool odd, int entry) {
  const int size = tensor_part_size(held.m), index = odd * size + entry;
  if (held.count > 0 && index < held.count)
    return held.entries[index];
#if SIMD_BYTES < 64
  if (__builtin_constant_p(size) && size <= WIDE_ENTRIES)
#ifdef WHORL_SINGLE
    return held.m.split->wide_single[2 * entry + odd];
#else
    return held.m.split->wide[2 * entry + odd];
#endif
#endif
#ifdef WHORL_SINGLE
  return (odd ? held.m.split->odd_single : held.m.split->even_single)[entry] - (Pack){0};
#else
  return (odd ? held.m.split->odd : held.m.split->even)[entry] - (Pack){0};
#endif
}

// Holds as many entries as fit into registers[room], if the sizes are constants.
KERNEL HeldSweep tensor_hold(Sweep m, int room, Pack *registers) {
  const int size = tensor_part_size(m);
  const int count = !__builtin_constant_p(size) ? 0 : room < 2 * size ? room : 2 * size;
  UNROLL
  for (int i = 0; i < count; i++)
    registers[i] = tensor_entry((HeldSweep){.m = m}, i >= size, i % size);
  return (HeldSweep){m, count, registers};
}

// The parts of a line that are even and odd about its middle, at one point of its first half.
typedef struct {
  Pack even, odd;
} EvenOdd;

KERNEL EvenOdd tensor_split(int count, int j, const Pack *in, ptrdiff_t stride) {
  const Pack left = in[j * stride], right = in[(count - 1 - j) * stride];
  return (EvenOdd){j < count / 2 ? left + right : left, left - right};
}

KERNEL void tensor_join(Update update, int count, int i, EvenOdd parts, Pack *out,
                        ptrdiff_t stride) {
  const bool middle = 2 * i + 1 == count;
  tensor_store(update, &out[i * stride], middle ? parts.even : parts.even + parts.odd);
  if (!middle)
    tensor_store(update, &out[(count - 1 - i) * stride], parts.even - parts.odd);
}

// A matrix of derivatives makes even parts odd, and odd ones even.
KERNEL EvenOdd tensor_swap(Parity parity, EvenOdd parts) {
  return parity == EVEN ? parts : (EvenOdd){parts.odd, parts.even};
}

// sum + M[i][j] in, for each part.
KERNEL EvenOdd tensor_term(HeldSweep held, int i, int j, EvenOdd in, EvenOdd sum) {
  const int entry = i * ((held.m.columns + 1) / 2) + j;
  sum.even += tensor_entry(held, false, entry) * in.even;
  if (j < held.m.columns / 2)
    sum.odd += tensor_entry(held, true, entry) * in.odd;
  return sum;
}

// Row i of the product, and its mirror image.
KERNEL void tensor_row_pair(HeldSweep held, Update update, int i, const EvenOdd *in, Pack *out,
                            ptrdiff_t stride) {
  EvenOdd sum = {NOTHING, NOTHING};
  UNROLL
  for (int j = 0; j < (held.m.columns + 1) / 2; j++)
    sum = tensor_term(held, i, j, in[j], sum);
  tensor_join(update, held.m.rows, i, tensor_swap(held.m.parity, sum), out, stride);
}

// The product row by row, from a line that is split already. Several matrices can share that.
KERNEL void tensor_by_rows(HeldSweep held, Update update, const EvenOdd *in, Pack *out,
                           ptrdiff_t stride) {
  if (!__builtin_constant_p(held.m.rows)) {
    for (int i = 0; i < (held.m.rows + 1) / 2; i++)
      tensor_row_pair(held, update, i, in, out, stride);
    return;
  }
  UNROLL
  for (int i = 0; i < (held.m.rows + 1) / 2; i++)
    tensor_row_pair(held, update, i, in, out, stride);
}

// The product column by column, added to a line that is not joined yet. They can share that too.
KERNEL void tensor_by_columns(HeldSweep held, const Pack *in, ptrdiff_t stride, EvenOdd *out) {
  const Parity parity = held.m.parity;
  UNROLL
  for (int j = 0; j < (held.m.columns + 1) / 2; j++) {
    const EvenOdd parts = tensor_split(held.m.columns, j, in, stride);
    UNROLL
    for (int i = 0; i < (held.m.rows + 1) / 2; i++)
      out[i] = tensor_swap(parity, tensor_term(held, i, j, parts, tensor_swap(parity, out[i])));
  }
}

KERNEL void tensor_split_line(int count, const Pack *in, ptrdiff_t stride, EvenOdd *out) {
  out[0] = tensor_split(count, 0, in, stride);
  UNROLL
  for (int j = 1; j < (count + 1) / 2; j++)
    out[j] = tensor_split(count, j, in, stride);
}

// out (+)= M in, for one line. All input is read before any output is written.
KERNEL void tensor_line(Sweep m, Update update, const Pack *in, ptrdiff_t in_stride, Pack *out,
                        ptrdiff_t out_stride) {
  EvenOdd parts[MAX_POINTS / 2];
  tensor_split_line(m.columns, in, in_stride, parts);
  tensor_by_rows((HeldSweep){.m = m}, update, parts, out, out_stride);
}

// As many entries as leave room for a line.
KERNEL HeldSweep tensor_hold_beside_line(Sweep m, Pack registers[FREE_REGISTERS]) {
  return tensor_hold(m, m.columns < FREE_REGISTERS ? FREE_REGISTERS - m.columns : 0, registers);
}

// The body of tensor_sweep. A small matrix stays in registers, and a part of an oblong one.
KERNEL void tensor_lines(Sweep m, Update update, int inner, int outer, const Pack *in, Pack *out) {
  Pack registers[26];
  const bool small = tensor_part_size(m) <= 9;
  const HeldSweep held = small || m.rows == m.columns ? tensor_hold(m, small ? 18 : 0, registers)
                                                      : tensor_hold_beside_line(m, registers);
  for (int b = 0; b < outer; b++)
    for (int a = 0; a < inner; a++) {
      EvenOdd parts[MAX_POINTS / 2];
      tensor_split_line(m.columns, in + b * inner * m.columns + a, inner, parts);
      tensor_by_rows(held, update, parts, out + b * inner * m.rows + a, inner);
    }
}

// The same in double precision, with the columns unrolled whatever their count.
void transform_sweep(Sweep m, Update update, int inner, int outer, const Vec *in, Vec *out);

// out[outer][rows][inner] (+)= M in[outer][columns][inner]. A square matrix may work in place.
KERNEL void tensor_sweep(Sweep m, Update update, int inner, int outer, const Pack *in, Pack *out) {
#if defined(WHORL_RUNTIME_SIZES) && !defined(WHORL_SINGLE)
  transform_sweep(m, update, inner, outer, in, out);
#else
  tensor_lines(m, update, inner, outer, in, out);
#endif
}

// A square matrix along one direction of a cell.
KERNEL void tensor_along(Sweep m, Update update, int direction, const Pack *in, Pack *out) {
  const int n = m.rows;
  if (direction == 0)
    tensor_sweep(m, update, 1, face_points(n), in, out);
  else if (direction == 1 || DIM == 2)
    tensor_sweep(m, update, n, layers_of(n), in, out);
  else
    tensor_sweep(m, update, n * n, 1, in, out);
}

// M along two directions: out[rows^2] from in[columns^2], with work[rows * columns].
KERNEL void tensor_plane(Sweep m, Update update, const Pack *in, Pack *work, Pack *out) {
  tensor_sweep(m, SET, 1, m.columns, in, work);
  tensor_sweep(m, update, m.rows, 1, work, out);
}

// The same along the directions of a face.
KERNEL void tensor_face(Sweep m, Update update, const Pack *in, Pack *work, Pack *out) {
  if (DIM == 3)
    tensor_plane(m, update, in, work, out);
  else
    tensor_sweep(m, update, 1, 1, in, out);
}

// The length of the work array of tensor_cell.
KERNEL int tensor_cell_work(int rows, int columns) {
  return rows * columns * (rows + 1);
}

// M along all directions of a cell. Input and output may be the same array.
KERNEL void tensor_cell(Sweep m, Update update, const Pack *in, Pack *work, Pack *out) {
  if (DIM == 2) {
    tensor_plane(m, update, in, work, out);
    return;
  }
  const int plane = m.rows * m.rows;
  Pack *planes = work + m.rows * m.columns;
  for (int z = 0; z < m.columns; z++)
    tensor_plane(m, SET, in + z * m.columns * m.columns, work, planes + z * plane);
  tensor_sweep(m, update, plane, 1, planes, out);
}

// Distances in a cell of n^3 points: across the faces of a direction, and along their coordinates.
typedef struct {
  int normal, first, second;
} Strides;

KERNEL Strides tensor_strides(int n, int direction) {
  if (direction == 0)
    return (Strides){1, n, n * n};
  return direction == 1 || DIM == 2 ? (Strides){n, 1, n * n} : (Strides){n * n, 1, n};
}

// faces[k][n^2] = sum over l of weights[k][l] cell[l along the direction], for k < count <= 2:
// traces, given the basis's end values or derivatives.
KERNEL void tensor_traces(int n, int direction, int count, const double *const *weights,
                          const Pack *cell, Pack *const *faces) {
  const Strides s = tensor_strides(n, direction);
  Real w[2][MAX_POINTS] = {{0}};
  UNROLL
  for (int l = 0; l < n; l++) {
    w[0][l] = (Real)weights[0][l];
    w[1][l] = (Real)weights[count - 1][l];
  }
  for (int j = 0; j < layers_of(n); j++)
    for (int i = 0; i < n; i++) {
      const Pack *line = cell + i * s.first + j * s.second;
      Pack first = NOTHING, last = NOTHING;
      UNROLL
      for (int l = 0; l < n; l++) {
        first += w[0][l] * line[l * s.normal];
        last += w[1][l] * line[l * s.normal];
      }
      faces[0][j * n + i] = first;
      if (count == 2)
        faces[1][j * n + i] = last;
    }
}

KERNEL void tensor_trace(int n, int direction, const double *weights, const Pack *cell,
                         Pack *face) {
  tensor_traces(n, direction, 1, &weights, cell, &face);
}

// The transpose of tensor_trace, added to the cell.
KERNEL void tensor_lift(int n, int direction, const double *weights, const Pack *face, Pack *cell) {
  const Strides s = tensor_strides(n, direction);
  Real w[MAX_POINTS] = {0};
  UNROLL
  for (int l = 0; l < n; l++)
    w[l] = (Real)weights[l];
  for (int j = 0; j < layers_of(n); j++)
    for (int i = 0; i < n; i++) {
      Pack *line = cell + i * s.first + j * s.second;
      Pack value = face[j * n + i];
      UNROLL
      for (int l = 0; l < n; l++)
        line[l * s.normal] += w[l] * value;
    }
}

// The same two for a direction that is known only at run time.
KERNEL void tensor_face_trace(int n, int direction, const double *weights, const Pack *cell,
                              Pack *face) {
  if (direction == 0)
    tensor_trace(n, 0, weights, cell, face);
  else if (direction == 1 || DIM == 2)
    tensor_trace(n, 1, weights, cell, face);
  else
    tensor_trace(n, 2, weights, cell, face);
}

KERNEL void tensor_face_lift(int n, int direction, const double *weights, const Pack *face,
                             Pack *cell) {
  if (direction == 0)
    tensor_lift(n, 0, weights, face, cell);
  else if (direction == 1 || DIM == 2)
    tensor_lift(n, 1, weights, face, cell);
  else
    tensor_lift(n, 2, weights, face, cell);
}

#endif
