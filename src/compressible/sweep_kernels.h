// The kernels behind compressible/sweeps.h, for the files that give them their sizes.
#ifndef WHORL_COMPRESSIBLE_SWEEP_KERNELS_H
#define WHORL_COMPRESSIBLE_SWEEP_KERNELS_H

#include "compressible/sweeps.h"
#include "dg/tensor.h"

// Where the lines of one sweep lie in an array, in vectors.
typedef struct {
  int line;  // from one line to the next
  int point; // along a line
  int field;
} Layout;

// One direction of the expansion, or of the contraction.
typedef struct {
  const Basis *basis;
  int n, q;
  int slot; // of the derivative along this direction
  int lines;
  Layout nodes, points;
} Level;

KERNEL Entries lowest_removed(Entries set) {
  return set & (set - 1);
}

// The fields that pass through a level, and the components whose derivative it adds or takes.
KERNEL Entries level_carried(Level level, Entries entries) {
  return entries & ((1U << level.slot * COMPONENTS) - 1);
}

KERNEL Entries level_derived(Level level, Entries entries) {
  return entries >> level.slot * COMPONENTS & ALL_COMPONENTS;
}

KERNEL void expand_line(Level level, bool derive, const Vec *in, Vec *out) {
  const int n = level.n, q = level.q, stride = level.points.point;
  Vec line[MAX_NODES];
  UNROLL
  for (int j = 0; j < n; j++) {
    line[j] = in[j * level.nodes.point];
    if (n == q)
      out[j * stride] = line[j];
  }
  if (n != q)
    tensor_line((Sweep){&level.basis->values, q, n, EVEN}, SET, line, 1, out, stride);
  if (derive)
    tensor_line((Sweep){&level.basis->derivatives, q, n, ODD}, SET, line, 1,
                out + level.slot * COMPONENTS, stride);
}

KERNEL void expand(Level level, Entries entries, const Vec *restrict in, Vec *restrict out) {
  const Entries derived = level_derived(level, entries);
  const Entries plain = level_carried(level, entries) & ~derived;
  for (int l = 0; l < level.lines; l++, in += level.nodes.line, out += level.points.line) {
    for (Entries left = derived; left; left = lowest_removed(left))
      expand_line(level, true, in + __builtin_ctz(left) * level.nodes.field,
                  out + __builtin_ctz(left));
    for (Entries left = plain; left; left = lowest_removed(left))
      expand_line(level, false, in + __builtin_ctz(left) * level.nodes.field,
                  out + __builtin_ctz(left));
  }
}

// A line of results, as the parts that are symmetric and antisymmetric about its middle.
typedef struct {
  Vec symmetric[MAX_NODES / 2], antisymmetric[MAX_NODES / 2];
} Parts;

KERNEL void parts_add(Parts *parts, Sweep m, const Vec *in, int stride) {
  const int width = (m.columns + 1) / 2;
  Vec *from_sums = m.parity == EVEN ? parts->symmetric : parts->antisymmetric;
  Vec *from_differences = m.parity == EVEN ? parts->antisymmetric : parts->symmetric;
  UNROLL
  for (int j = 0; j < width; j++) {
    const bool paired = j < m.columns / 2;
    const Vec left = in[j * stride], right = in[(m.columns - 1 - j) * stride];
    const Vec sum = paired ? left + right : left, difference = left - right;
    UNROLL
    for (int i = 0; i < (m.rows + 1) / 2; i++) {
      from_sums[i] += m.split->even[i * width + j] * sum;
      if (paired)
        from_differences[i] += m.split->odd[i * width + j] * difference;
    }
  }
}

typedef enum { TEST_VALUES = 1, TEST_DERIVATIVES = 2, TEST_BOTH = 3 } Tests;

KERNEL void contract_line(Level level, Tests tests, Update update, const Vec *in, Vec *out) {
  const int n = level.n, q = level.q, stride = level.points.point;
  const bool collocated = n == q && update == SET;
  Parts parts;
  UNROLL
  for (int i = 0; i < (n + 1) / 2; i++)
    parts.symmetric[i] = parts.antisymmetric[i] = NOTHING;
  if (tests & TEST_VALUES && !collocated)
    parts_add(&parts, (Sweep){&level.basis->values_adjoint, n, q, EVEN}, in, stride);
  if (tests & TEST_DERIVATIVES)
    parts_add(&parts, (Sweep){&level.basis->derivatives_adjoint, n, q, ODD},
              in + level.slot * COMPONENTS, stride);
  UNROLL
  for (int i = 0; i < n; i++) {
    const int half = i < n - i ? i : n - 1 - i;
    Vec result = parts.symmetric[half];
    if (2 * i + 1 != n && (tests != TEST_VALUES || !collocated))
      result += i == half ? parts.antisymmetric[half] : -parts.antisymmetric[half];
    if (tests & TEST_VALUES && collocated)
      result += in[i * stride];
    tensor_store(update, &out[i * level.nodes.point], result);
  }
}

KERNEL void contract_fields(Level level, Tests tests, Update update, Entries fields, const Vec *in,
                            Vec *out) {
  for (Entries left = fields; left; left = lowest_removed(left))
    contract_line(level, tests, update, in + __builtin_ctz(left),
                  out + __builtin_ctz(left) * level.nodes.field);
}

KERNEL void contract(Level level, Update update, Entries entries, const Vec *restrict in,
                     Vec *restrict out) {
  Entries carried = level_carried(level, entries);
  for (int slot = level.slot + 1; slot < SLOTS; slot++)
    carried |= entries >> slot * COMPONENTS & ALL_COMPONENTS;
  const Entries derived = level_derived(level, entries);
  for (int l = 0; l < level.lines; l++, in += level.points.line, out += level.nodes.line) {
    contract_fields(level, TEST_BOTH, update, carried & derived, in, out);
    contract_fields(level, TEST_VALUES, update, carried & ~derived, in, out);
    if (level.slot == SLOT_FIRST)
      contract_fields(level, TEST_DERIVATIVES, update, derived & ~carried, in, out);
  }
}

KERNEL Level cell_level(const Basis *basis, int n, int q) {
  return (Level){
      basis, n, q, SLOT_ACROSS, n * n, {1, n * n, n * n * n}, {PLANE_FIELDS, plane_stride(n), 1}};
}

KERNEL Level plane_level(const Basis *basis, int n, int q) {
  return (Level){basis,
                 n,
                 q,
                 SLOT_SECOND,
                 n,
                 {PLANE_FIELDS, n * PLANE_FIELDS, 1},
                 {ROW_FIELDS, n * ROW_FIELDS, 1}};
}

KERNEL Level row_level(const Basis *basis, int n, int q, int count) {
  return (Level){basis,
                 n,
                 q,
                 SLOT_FIRST,
                 count,
                 {n * ROW_FIELDS, ROW_FIELDS, 1},
                 {q * JET_FIELDS, JET_FIELDS, 1}};
}

KERNEL void trace_along(const Basis *basis, int n, int face, bool derive, Strides s,
                        const Vec *restrict cell, Vec *restrict plane) {
  const double *values = basis->end_values[face % 2], *slopes = basis->end_derivatives[face % 2];
  for (int c = 0; c < COMPONENTS; c++)
    for (int j = 0; j < n; j++)
      for (int i = 0; i < n; i++) {
        const Vec *line = cell + c * n * n * n + j * s.second + i * s.first;
        Vec value = NOTHING, slope = NOTHING;
        UNROLL
        for (int l = 0; l < n; l++) {
          value += values[l] * line[l * s.normal];
          slope += slopes[l] * line[l * s.normal];
        }
        plane[(j * n + i) * PLANE_FIELDS + c] = value;
        if (derive)
          plane[(j * n + i) * PLANE_FIELDS + COMPONENTS + c] = slope;
      }
}

KERNEL void trace(const Basis *basis, int n, Entries entries, int face, const Vec *cell,
                  Vec *plane) {
  if (entries > ALL_COMPONENTS)
    trace_along(basis, n, face, true, tensor_strides(n, face / 2), cell, plane);
  else
    trace_along(basis, n, face, false, tensor_strides(n, face / 2), cell, plane);
}

KERNEL void lift(const Basis *ends, int n, Entries entries, int axis, const Vec *planes,
                 Vec *cell) {
  const Strides s = tensor_strides(n, axis);
  Level level = cell_level(ends, n, 2);
  level.lines = n;
  level.nodes = (Layout){s.first, s.normal, n * n * n};
  for (int j = 0; j < n; j++)
    contract(level, ADD, entries, planes + j * n * PLANE_FIELDS, cell + j * s.second);
}

// Defines `static const Sweeps name`. The sizes may be expressions of `bases`.
#define DEFINE_SWEEPS(name, n, q)                                                                  \
  static void name##_expand_cell(const Bases *bases, Entries e, const Vec *in, Vec *out) {         \
    expand(cell_level(bases->points, n, q), e, in, out);                                           \
  }                                                                                                \
  static void name##_expand_plane(const Bases *bases, Entries e, const Vec *in, Vec *out) {        \
    expand(plane_level(bases->points, n, q), e, in, out);                                          \
  }                                                                                                \
  static void name##_expand_rows(const Bases *bases, Entries e, int count, const Vec *in,          \
                                 Jet *out) {                                                       \
    expand(row_level(bases->points, n, q, count), e, in, (Vec *)out);                              \
  }                                                                                                \
  static void name##_contract_rows(const Bases *bases, Entries e, int count, const Jet *in,        \
                                   Vec *out) {                                                     \
    contract(row_level(bases->points, n, q, count), SET, e, (const Vec *)in, out);                 \
  }                                                                                                \
  static void name##_contract_plane(const Bases *bases, Entries e, const Vec *in, Vec *out) {      \
    contract(plane_level(bases->points, n, q), SET, e, in, out);                                   \
  }                                                                                                \
  static void name##_contract_cell(const Bases *bases, Entries e, const Vec *in, Vec *out) {       \
    contract(cell_level(bases->points, n, q), SET, e, in, out);                                    \
  }                                                                                                \
  static void name##_trace(const Bases *bases, Entries e, int face, const Vec *in, Vec *out) {     \
    trace(bases->points, n, e, face, in, out);                                                     \
  }                                                                                                \
  static void name##_lift(const Bases *bases, Entries e, int axis, const Vec *in, Vec *out) {      \
    lift(bases->ends, n, e, axis, in, out);                                                        \
  }                                                                                                \
  static const Sweeps name = {                                                                     \
      name##_expand_cell,    name##_expand_plane,  name##_expand_rows, name##_contract_rows,       \
      name##_contract_plane, name##_contract_cell, name##_trace,       name##_lift};

#endif
