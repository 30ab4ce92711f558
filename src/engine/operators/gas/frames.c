#include "engine/operators/gas/frames.h"

static void compute_frames(const Cofactors *in, int count, int face, Vec *out) {
  const int axis = face == IN_CELL ? DIM - 1 : face / 2;
  for (Frame *restrict frame = (Frame *)out; count-- > 0; frame++, in++) {
    UNROLL
    for (int i = 0; i < 3 * DIM; i++)
      frame->rows[i / 3][i % 3] = in->rows[slot_direction(axis, SLOT_ACROSS + i / 3)][i % 3];
    frame->inverse_determinant = 1 / in->determinant;
  }
}

static void compute_nodes(const Cofactors *in, int count, int face, Vec *out) {
  (void)face;
  for (NodeFrame *frame = (NodeFrame *)out; count-- > 0; frame++, in++) {
    *frame = (NodeFrame){.inverse_determinant = 1 / in->determinant};
    for (int d = 0; d < 3; d++)
      frame->reach += vec_sqrt(vec_dot(in->rows[d], in->rows[d])) / (3 * in->determinant);
  }
}

static const MetricForm CELL_FORM = {sizeof(Frame) / sizeof(Vec), false, compute_frames};
static const MetricForm FACE_FORM = {sizeof(Frame) / sizeof(Vec), true, compute_frames};
static const MetricForm NODE_FORM = {sizeof(NodeFrame) / sizeof(Vec), false, compute_nodes};

// Computing the terms would hold up the prefetching, and costs more than it saves.
Frames frames_create(const Space *space, int q, bool single) {
  Frames frames = {
      space,
      q,
      q ? metrics_request(space, (MetricRequest){&CELL_FORM, q, single, .often = true}) : NULL,
      q ? metrics_request(space, (MetricRequest){&FACE_FORM, q, single, .often = true}) : NULL,
      metrics_request(space, (MetricRequest){&NODE_FORM, space->n, false, .often = true}),
      0};
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    for (int i = 0; i < mapping_distinct_points(space->kinds[batch], space->n, IN_CELL); i++) {
      const Metric *metric = geometry_cell(space, batch, i);
      Vec squares = {0};
      for (int d = 0; d < 3; d++)
        squares += vec_dot(metric->inverse[d], metric->inverse[d]);
      frames.reach_squared = fmax(frames.reach_squared, vec_largest(squares) / 3);
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, &frames.reach_squared, 1, MPI_DOUBLE, MPI_MAX, space->mesh->comm);
  return frames;
}
