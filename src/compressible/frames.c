#include "compressible/frames.h"

#include "base/memory.h"
#include "dg/geometry.h"

static Frame frame_of(int axis, Vec inverse[3][3], Vec determinant) {
  Frame frame = {.inverse_determinant = 1 / determinant};
  for (int r = 0; r < 3; r++)
    for (int j = 0; j < 3; j++)
      frame.rows[r][j] = determinant * inverse[slot_direction(axis, SLOT_ACROSS + r)][j];
  return frame;
}

static void fill_points(const Frames *frames, LocalIndex batch) {
  const Rule *rule = quadrature_gauss(frames->q);
  const bool curved = frames_stride(frames, batch);
  const int on_face = curved ? frames->q * frames->q : 1;
  const int in_cell = curved ? on_face * frames->q : 1;

  FaceMetric *faces = NEW(FaceMetric, FACES * on_face);
  geometry_face_metrics(frames->space, batch, rule, faces);
  for (int i = 0; i < FACES * on_face; i++) {
    const int axis = i / on_face / 2;
    const Vec *across = faces[i].inverse[axis];
    const Vec determinant = faces[i].area / vec_sqrt(vec_dot(across, across));
    frames_at(frames, batch, 0)[i] = frame_of(axis, faces[i].inverse, determinant);
  }
  free(faces);

  Metric *cell = NEW(Metric, in_cell);
  geometry_metrics(frames->space, batch, rule, cell);
  for (int i = 0; i < in_cell; i++)
    frames_at(frames, batch, FACES)[i] = frame_of(2, cell[i].inverse, cell[i].determinant);
  free(cell);
}

static void fill_nodes(Frames *frames, LocalIndex batch) {
  const Metric *metrics = geometry_cell(frames->space->geometry, batch);
  for (int i = 0; i < (frames_stride(frames, batch) ? frames->space->nodes : 1); i++) {
    Vec sum = {0}, squares = {0};
    for (int d = 0; d < 3; d++) {
      const Vec square = vec_dot(metrics[i].inverse[d], metrics[i].inverse[d]);
      sum += vec_sqrt(square);
      squares += square;
    }
    frames_at_nodes(frames, batch)[i] = (NodeFrame){1 / metrics[i].determinant, sum / 3};
    frames->reach_squared = fmax(frames->reach_squared, vec_largest(squares) / 3);
  }
}

Frames frames_create(const Space *space, int q) {
  Frames frames = {.space = space, .q = q, .first_curved = space->geometry->first_curved};
  const LocalIndex end = space->batch_count;
  frames.points = NEW(Frame, frames_offset(&frames, end, FACES + 1, (FACES + q) * q * q));
  frames.nodes = NEW(NodeFrame, frames_offset(&frames, end, 1, space->nodes));
  for (LocalIndex batch = 0; batch < end; batch++) {
    fill_points(&frames, batch);
    fill_nodes(&frames, batch);
  }
  MPI_Allreduce(MPI_IN_PLACE, &frames.reach_squared, 1, MPI_DOUBLE, MPI_MAX, space->mesh->comm);
  return frames;
}

void frames_destroy(Frames *frames) {
  free(frames->points);
  free(frames->nodes);
}
