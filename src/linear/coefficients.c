#include "linear/coefficients.h"

#include "base/memory.h"
#include "dg/geometry.h"

// The terms of one of the space's batches, for n points per direction or a single one.
typedef struct {
  const Space *space;
  LocalIndex batch;
  int n;
} Part;

static size_t terms_length(int n, bool has_faces) {
  return (size_t)n * n * (n * (1 + CELL_TERMS) + (has_faces ? FACES * FACE_TERMS : 0));
}

static void fill_cell(Part part, const Metric *metrics, Vec *out) {
  static const int rows[CELL_TERMS] = {0, 1, 2, 0, 0, 1}, columns[CELL_TERMS] = {0, 1, 2, 1, 2, 2};
  const int count = part.n * part.n * part.n;
  const int stride = geometry_stride(part.space->geometry, part.batch);
  for (int q = 0; q < count; q++) {
    const Metric *metric = &metrics[q * stride];
    out[q] = metric->determinant;
    for (int term = 0; term < CELL_TERMS; term++)
      out[count + q * CELL_TERMS + term] =
          metric->determinant *
          vec_dot(metric->inverse[rows[term]], metric->inverse[columns[term]]);
  }
}

static void fill_face(Part part, int face, Vec *out) {
  const Space *space = part.space;
  const FaceMetric *metrics = geometry_face(space->geometry, part.batch, face);
  const int stride = geometry_stride(space->geometry, part.batch), direction = face / 2;
  const int first = direction == 0 ? 1 : 0, second = direction == 2 ? 1 : 2;
  const double outward = face % 2 ? 1 : -1;
  const Vec sigma = (double)(space->n * space->n) * space->penalties[part.batch][face];
  for (int q = 0; q < part.n * part.n; q++, out += FACE_TERMS) {
    const FaceMetric *metric = &metrics[q * stride];
    out[NORMAL] = outward * metric->area * vec_dot(metric->inverse[direction], metric->normal);
    out[FIRST] = metric->area * vec_dot(metric->inverse[first], metric->normal);
    out[SECOND] = metric->area * vec_dot(metric->inverse[second], metric->normal);
    out[PENALTY] = metric->area * sigma;
  }
}

static void fill_part(const Coefficients *coefficients, Part part, Metric *scratch, Vec *out) {
  const Metric *metrics = geometry_cell(part.space->geometry, part.batch);
  if (part.n > 1 && part.n != part.space->n) {
    geometry_metrics(part.space, part.batch, quadrature_gauss(part.n), scratch);
    metrics = scratch;
  }
  fill_cell(part, metrics, out);
  out += terms_length(part.n, false);
  for (int face = 0; coefficients->has_faces && face < FACES; face++)
    fill_face(part, face, out + face * part.n * part.n * FACE_TERMS);
}

static int stored_points(const Coefficients *coefficients, LocalIndex batch) {
  const Space *space = coefficients->space;
  return space->kinds[pack_last(space, batch)] == CELL_CURVED ? coefficients->tables->n : 1;
}

Coefficients *PRECISE(coefficients_create)(const Space *space, int n, bool has_faces) {
  Coefficients *coefficients = NEW(Coefficients, 1);
  const LocalIndex count = pack_count(space);
  size_t *starts = NEW(size_t, count + 1);
  *coefficients = (Coefficients){space, tables_for(n), has_faces, count, starts, NULL};
  for (LocalIndex batch = 0; batch < count; batch++)
    starts[batch + 1] = starts[batch] + terms_length(stored_points(coefficients, batch), has_faces);
  Pack *values = coefficients->values = NEW(Pack, starts[count]);

  const size_t longest = terms_length(n, has_faces);
  Vec *parts = NEW(Vec, PACK_SPAN * longest);
  Metric *scratch = NEW(Metric, (size_t)n * n * n);
  for (LocalIndex batch = 0; batch < count; batch++) {
    const LocalIndex first = batch * PACK_SPAN, last = pack_last(space, batch);
    for (LocalIndex part = first; part <= last; part++)
      fill_part(coefficients, (Part){space, part, stored_points(coefficients, batch)}, scratch,
                parts + (part - first) * longest);
    for (size_t i = 0; i < starts[batch + 1] - starts[batch]; i++)
      values[starts[batch] + i] =
          pack_join(space, batch, parts[i], parts[(last - first) * longest + i]);
  }
  free(scratch);
  free(parts);
  return coefficients;
}
