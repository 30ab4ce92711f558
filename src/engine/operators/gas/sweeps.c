#include "engine/operators/gas/sweeps.h"

#include "engine/kernels/instantiate.h"
#include "engine/kernels/tensor.h"

// Where the lines of one sweep lie in an array, in vectors.
typedef struct {
  int point; // along a line
  int line;  // from one line to the next
  int sheet; // from one sheet of lines to the next
  int field;
} LineLayout;

typedef enum {
  LEVEL_CELL,
  LEVEL_PLANE, // among the points, only the anchors' columns hold lines
  LEVEL_BAND,  // the anchors lie among the points
  LEVEL_ENDS   // the points are the two ends of the lines
} LevelKind;

// One direction of the expansion, or of the contraction.
typedef struct {
  LevelKind kind;
  int n, q;
  int slot; // of the derivative along this direction
  int lines, sheets;
  LineLayout anchors, points;
} SweepLevel;

KERNEL SweepLevel cell_level(int n, int q) {
  const LineLayout cell = {.point = face_points(n), .line = 1, .field = cell_points(n)};
  const LineLayout planes = {.point = plane_stride(n), .line = 1, .field = face_points(n)};
  return (SweepLevel){LEVEL_CELL, n, q, SLOT_ACROSS, face_points(n), 1, cell, planes};
}

KERNEL SweepLevel plane_level(int n, int q) {
  const LineLayout plane = {.point = layers_of(n), .line = 1, .field = face_points(n)};
  const LineLayout jets = {.point = layers_of(q) * JET_FIELDS, .line = JET_FIELDS, .field = 1};
  return (SweepLevel){LEVEL_PLANE, n, q, SLOT_SECOND, layers_of(n), 1, plane, jets};
}

KERNEL SweepLevel band_level(int n, int q) {
  const LineLayout jets = {.point = JET_FIELDS, .line = q * JET_FIELDS, .field = 1};
  return (SweepLevel){LEVEL_BAND, n, q, SLOT_FIRST, band_rows(q), 1, jets, jets};
}

KERNEL SweepLevel lift_level(int n, int axis) {
  const Strides s = tensor_strides(n, axis);
  const LineLayout cell = {s.normal, s.first, s.second, cell_points(n)};
  const LineLayout faces = {plane_stride(n), 1, n, face_points(n)};
  return (SweepLevel){LEVEL_ENDS, n, 2, SLOT_ACROSS, n, layers_of(n), cell, faces};
}

// The fields that pass through a level, and the components whose derivative it adds or takes.
KERNEL Entries level_carried(SweepLevel level, Entries entries) {
  return entries & entries_before(level.slot);
}

KERNEL Entries level_derived(SweepLevel level, Entries entries) {
  return entries >> level.slot * COMPONENTS & ALL_COMPONENTS;
}

// The points at which values take arithmetic.
KERNEL int level_gaps(SweepLevel level) {
  return level.kind == LEVEL_ENDS ? 2 : anchor_gaps(level.n, level.q);
}

// These find the points of an anchor and of a gap, in the table where they are no constants.
KERNEL int point_of_anchor(const Anchors *a, SweepLevel level, int i) {
  return __builtin_constant_p(level.q) ? anchor_point(level.n, level.q, i) : a->places[i];
}

KERNEL int point_of_gap(const Anchors *a, SweepLevel level, int j) {
  if (level.kind == LEVEL_ENDS)
    return j;
  return __builtin_constant_p(level.q) ? anchor_gap(level.n, level.q, j) : a->places[level.n + j];
}

// Where anchor i lies along a line, on the anchors' side of a level.
KERNEL int anchor_offset(const Anchors *a, SweepLevel level, int i) {
  return (level.kind == LEVEL_BAND ? point_of_anchor(a, level, i) : i) * level.anchors.point;
}

// The matrices of a level, which share the registers that a line leaves.
typedef struct {
  const Anchors *anchors;
  HeldSweep values, derivatives;
} Matrices;

KERNEL Matrices hold(const Anchors *a, SweepLevel level, bool adjoint,
                     Pack registers[FREE_REGISTERS]) {
  const int n = level.n, gaps = level_gaps(level);
  const Basis *slopes = level.kind == LEVEL_ENDS ? a->ends : a->points;
  const Basis *values = level.kind == LEVEL_ENDS || gaps == 0 ? slopes : a->gaps;
  const int room = n < FREE_REGISTERS ? FREE_REGISTERS - n : 0;
  const HeldSweep first = tensor_hold(adjoint ? (Sweep){&values->values_adjoint, n, gaps, EVEN}
                                              : (Sweep){&values->values, gaps, n, EVEN},
                                      room, registers);
  const Sweep second = adjoint ? (Sweep){&slopes->derivatives_adjoint, n, level.q, ODD}
                               : (Sweep){&slopes->derivatives, level.q, n, ODD};
  return (Matrices){a, first, tensor_hold(second, room - first.count, registers + first.count)};
}

// What a sweep does with each line of some fields.
typedef struct {
  bool adjoint;
  Update update;
  bool carries, derives; // the values at the points, and the derivatives
} LineTask;

KERNEL void expand_line(SweepLevel level, Matrices held, LineTask task, const Pack *in, Pack *out) {
  const int stride = level.points.point;
  Pack line[MAX_NODES], gaps[MAX_POINTS];
  EvenOdd parts[MAX_POINTS / 2];
  line[0] = in[0];
  UNROLL
  for (int i = 0; i < level.n; i++) {
    line[i] = in[anchor_offset(held.anchors, level, i)];
    if (level.kind != LEVEL_BAND && !anchor_lodges(level.n, level.q, i))
      out[point_of_anchor(held.anchors, level, i) * stride] = line[i];
  }
  tensor_split_line(level.n, line, 1, parts);
  tensor_by_rows(held.values, SET, parts, gaps, 1);
  UNROLL
  for (int j = 0; j < level_gaps(level); j++)
    out[point_of_gap(held.anchors, level, j) * stride] = gaps[j];
  if (task.derives)
    tensor_by_rows(held.derivatives, SET, parts, out + level.slot * COMPONENTS * level.points.field,
                   stride);
}

KERNEL void contract_line(SweepLevel level, Matrices held, LineTask task, const Pack *in,
                          Pack *out) {
  const int stride = level.points.point, count = task.carries ? level_gaps(level) : 0;
  Pack line[MAX_NODES], gaps[MAX_POINTS];
  EvenOdd sums[MAX_POINTS / 2];
  UNROLL
  for (int i = 0; i < (level.n + 1) / 2; i++)
    sums[i] = (EvenOdd){NOTHING, NOTHING};
  if (task.derives)
    tensor_by_columns(held.derivatives, in + level.slot * COMPONENTS * level.points.field, stride,
                      sums);
  UNROLL
  for (int j = 0; j < count; j++)
    gaps[j] = in[point_of_gap(held.anchors, level, j) * stride];
  if (count > 0)
    tensor_by_columns(held.values, gaps, 1, sums);
  UNROLL
  for (int i = 0; i < (level.n + 1) / 2; i++)
    if (task.derives || count > 1)
      tensor_join(SET, level.n, i, sums[i], line, 1);
    else // The middle point alone has no odd part.
      line[i] = line[level.n - 1 - i] = sums[i].even;
  UNROLL
  for (int i = 0; i < level.n; i++) {
    if (task.carries && level.kind != LEVEL_ENDS && !anchor_lodges(level.n, level.q, i))
      line[i] += in[point_of_anchor(held.anchors, level, i) * stride];
    tensor_store(task.update, &out[anchor_offset(held.anchors, level, i)], line[i]);
  }
}

// Line l of a sheet, which is number `column` among the points.
KERNEL void sweep_line(SweepLevel level, Matrices held, LineTask task, int l, int column,
                       const Pack *in, Pack *out) {
  const int at_anchors = l * level.anchors.line, at_points = column * level.points.line;
  if (task.adjoint)
    contract_line(level, held, task, in + at_points, out + at_anchors);
  else
    expand_line(level, held, task, in + at_anchors, out + at_points);
}

KERNEL void sweep_sheet(SweepLevel level, Matrices held, LineTask task, const Pack *in, Pack *out) {
  const bool sparse = level.kind == LEVEL_PLANE && level.q > level.n;
  // Short lines would spend a third of their instructions on the loop.
  if (__builtin_constant_p(level.q) && level.n <= 4 && level.lines <= 5) {
    UNROLL
    for (int l = 0; l < level.lines; l++)
      sweep_line(level, held, task, l, sparse ? anchor_point(level.n, level.q, l) : l, in, out);
    return;
  }
  for (int l = 0; l < level.lines; l++)
    sweep_line(level, held, task, l, sparse ? held.anchors->places[l] : l, in, out);
}

KERNEL void sweep_fields(SweepLevel level, Matrices held, LineTask task, Entries fields,
                         const Pack *in, Pack *out) {
  const LineLayout from = task.adjoint ? level.points : level.anchors;
  const LineLayout to = task.adjoint ? level.anchors : level.points;
  for (Entries left = fields; left; left &= left - 1) {
    const ptrdiff_t field = __builtin_ctzll(left);
    for (int s = 0; s < level.sheets; s++)
      sweep_sheet(level, held, task, in + field * from.field + s * from.sheet,
                  out + field * to.field + s * to.sheet);
  }
}

// In place, values have nothing to do unless there are gaps.
KERNEL bool level_moves_values(SweepLevel level) {
  return level.kind != LEVEL_BAND || level.q > level.n;
}

KERNEL void expand(const Anchors *a, SweepLevel level, Entries entries, const Pack *in, Pack *out) {
  const Entries derived = level_derived(level, entries);
  Pack registers[FREE_REGISTERS];
  const Matrices held = hold(a, level, false, registers);
  sweep_fields(level, held, (LineTask){false, SET, true, true}, derived, in, out);
  if (level_moves_values(level))
    sweep_fields(level, held, (LineTask){false, SET, true, false},
                 level_carried(level, entries) & ~derived, in, out);
}

KERNEL void contract(const Anchors *a, SweepLevel level, Update update, Entries entries,
                     const Pack *in, Pack *out) {
  // A derivative that an earlier level took has become a value.
  Entries carried = level_carried(level, entries);
  for (int slot = level.slot + 1; slot < SLOTS; slot++)
    carried |= entries >> slot * COMPONENTS & ALL_COMPONENTS;
  const Entries derived = level_derived(level, entries);
  Pack registers[FREE_REGISTERS];
  const Matrices held = hold(a, level, true, registers);
  sweep_fields(level, held, (LineTask){true, update, true, true}, carried & derived, in, out);
  if (level_moves_values(level))
    sweep_fields(level, held, (LineTask){true, update, true, false}, carried & ~derived, in, out);
  if (level.slot == SLOT_FIRST)
    sweep_fields(level, held, (LineTask){true, update, false, true}, derived & ~carried, in, out);
}

// Values, and with a count of 2 derivatives too.
KERNEL void trace_along(const Basis *basis, int n, int face, int count, int axis, const Pack *cell,
                        Pack *plane) {
  const double *weights[] = {basis->end_values[face % 2], basis->end_derivatives[face % 2]};
  for (int c = 0; c < COMPONENTS; c++)
    tensor_traces(
        n, axis, count, weights, cell + c * cell_points(n),
        (Pack *[]){plane + c * face_points(n), plane + (COMPONENTS + c) * face_points(n)});
}

KERNEL void trace(const Basis *basis, int n, Entries entries, int face, const Pack *cell,
                  Pack *plane) {
  if (entries <= ALL_COMPONENTS)
    trace_along(basis, n, face, 1, face / 2, cell, plane);
  else if (face / 2 == 0)
    trace_along(basis, n, face, 2, 0, cell, plane);
  else if (face / 2 == 1 || DIM == 2)
    trace_along(basis, n, face, 2, 1, cell, plane);
  else
    trace_along(basis, n, face, 2, 2, cell, plane);
}

KERNEL void lift(const Anchors *a, int n, Entries entries, int axis, const Pack *planes,
                 Pack *cell) {
  if (axis == 0)
    contract(a, lift_level(n, 0), SET, entries, planes, cell);
  else if (axis == 1 || DIM == 2)
    contract(a, lift_level(n, 1), ADD, entries, planes, cell);
  else
    contract(a, lift_level(n, 2), ADD, entries, planes, cell);
}

KERNEL void mass_flux(const Basis *gauss, int n, int direction, Pack factor, const Pack *momentum,
                      Pack *mass) {
  Pack registers[FREE_REGISTERS];
  const HeldSweep held =
      tensor_hold_beside_line((Sweep){&gauss->derivatives_adjoint, n, n, ODD}, registers);
  const Strides s = tensor_strides(n, direction);
  for (int j = 0; j < layers_of(n); j++)
    for (int i = 0; i < n; i++) {
      const int start = j * s.second + i * s.first;
      EvenOdd parts[MAX_POINTS / 2];
      Pack line[MAX_NODES];
      tensor_split_line(n, momentum + start, s.normal, parts);
      tensor_by_rows(held, SET, parts, line, 1);
      UNROLL
      for (int l = 0; l < n; l++)
        mass[start + l * s.normal] += factor * line[l];
    }
}

// A square matrix along all directions. It works in place on `out`, which spares the cache.
KERNEL void move(Sweep s, const Pack *in, Pack *out) {
  UNROLL
  for (int direction = 0; direction < DIM; direction++)
    tensor_along(s, SET, direction, direction == 0 ? in : out, out);
}

// The sizes of an instance, in a function that has the anchors `a`.
#define NODES(n) instance_size(n, a->nodes->from->count)
#define LEVEL(kind, n, q) kind##_level(NODES(n), instance_size(q, a->points->to->count))

#define DEFINE_RULE(name, n, q)                                                                    \
  static void name##_to_anchors(const Anchors *a, const Pack *in, Pack *out) {                     \
    move((Sweep){&a->nodes->values, NODES(n), NODES(n), EVEN}, in, out);                           \
  }                                                                                                \
  static void name##_to_nodes(const Anchors *a, Pack *cell) {                                      \
    move((Sweep){&a->nodes->values_adjoint, NODES(n), NODES(n), EVEN}, cell, cell);                \
  }                                                                                                \
  static void name##_expand_cell(const Anchors *a, Entries e, const Pack *in, Pack *out) {         \
    expand(a, LEVEL(cell, n, q), e, in, out);                                                      \
  }                                                                                                \
  static void name##_expand_plane(const Anchors *a, Entries e, const Pack *in, Jet *out) {         \
    expand(a, LEVEL(plane, n, q), e, in, (Pack *)out);                                             \
  }                                                                                                \
  static void name##_expand_band(const Anchors *a, Entries e, Jet *band) {                         \
    if (DIM == 3)                                                                                  \
      expand(a, LEVEL(band, n, q), e, (Pack *)band, (Pack *)band);                                 \
  }                                                                                                \
  static void name##_contract_band(const Anchors *a, Entries e, Jet *band) {                       \
    if (DIM == 3)                                                                                  \
      contract(a, LEVEL(band, n, q), SET, e, (Pack *)band, (Pack *)band);                          \
  }                                                                                                \
  static void name##_contract_plane(const Anchors *a, Entries e, const Jet *in, Pack *out) {       \
    contract(a, LEVEL(plane, n, q), SET, e, (const Pack *)in, out);                                \
  }                                                                                                \
  static void name##_contract_cell(const Anchors *a, Entries e, const Pack *in, Pack *out) {       \
    contract(a, LEVEL(cell, n, q), ADD, e, in, out);                                               \
  }                                                                                                \
  static void name##_trace(const Anchors *a, Entries e, int face, const Pack *in, Pack *out) {     \
    trace(a->points, NODES(n), e, face, in, out);                                                  \
  }                                                                                                \
  static void name##_lift(const Anchors *a, Entries e, int axis, const Pack *in, Pack *out) {      \
    lift(a, NODES(n), e, axis, in, out);                                                           \
  }                                                                                                \
  static void name##_mass_flux(const Anchors *a, int d, Pack factor, const Pack *in, Pack *out) {  \
    mass_flux(a->gauss, NODES(n), d, factor, in, out);                                             \
  }                                                                                                \
  static const Sweeps name = {name##_to_anchors,     name##_to_nodes,      name##_expand_cell,     \
                              name##_expand_plane,   name##_expand_band,   name##_contract_band,   \
                              name##_contract_plane, name##_contract_cell, name##_trace,           \
                              name##_lift,           name##_mass_flux};

// Beyond degree 7 only the default rule is worth its own code. Any size needs only one instance.
#define DEFINE_SWEEPS(name, n)                                                                     \
  DEFINE_RULE(name##_standard, n, n)                                                               \
  DEFINE_RULE(name##_three_halves, n, (3 * (n)-1) / 2)                                             \
  DEFINE_RULE(name##_double, n, 2 * (n)-1)                                                         \
  static const SweepsByRule name = {                                                               \
      {[QUADRATURE_STANDARD] = (n) <= 8 ? &name##_standard : NULL,                                 \
       [QUADRATURE_THREE_HALVES] = (n) > 2 ? &name##_three_halves : &name##_standard,              \
       [QUADRATURE_DOUBLE] = (n) > 0 && (n) <= 8 ? &name##_double : NULL}};

INSTANTIATE(SweepsByRule, PRECISE(sweeps), DEFINE_SWEEPS,
            CONFIGURED_SIZES &(0x1ff | 1 << 12 | 1 << 16))
