// How fast the flow is: for the size of the next step, and to notice a blow-up.
#include "incompressible/flow.h"

// The most that one step may exceed the one before, which keeps the BDF scheme stable.
static const double GROWTH = 1.2;

KERNEL Vec finite_or_infinite(Vec value) {
  return vec_select(value < INFINITY, value, vec_all(INFINITY));
}

Extremes courant_measure(const Flow *flow) {
  const Space *space = flow->space;
  const int nodes = space->nodes;
  Vec rate = {0}, speed = {0}, sum = {0};
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    const BatchFrames frames = frames_of(flow->frames, space->n, batch);
    const Vec *velocity = vector_batch(space, flow->history.velocity[0], batch);
    for (int p = 0; p < nodes; p++) {
      const CellFrame *frame = frames.cell + p * frames.stride;
      const Vec u[3] = {velocity[p], velocity[nodes + p], velocity[2 * nodes + p]};
      Vec crossing[3];
      UNROLL
      for (int d = 0; d < 3; d++)
        crossing[d] = frames.box ? frame->inverse[d][d] * u[d] : vec_dot(frame->inverse[d], u);
      const Vec square = vec_dot(u, u);
      rate = vec_max(vec_dot(crossing, crossing), rate);
      speed = vec_max(square, speed);
      sum += square; // unlike a maximum, it keeps a value that is not a number
    }
  }
  double largest[2] = {vec_largest(rate), vec_largest(finite_or_infinite(speed + 0 * sum))};
  MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, space->mesh->comm);
  return (Extremes){sqrt(largest[0]), sqrt(largest[1])};
}

bool courant_report_blow_up(const Flow *flow, Error *error) {
  const Space *space = flow->space;
  const int nodes = space->nodes;
  struct {
    double speed;
    int rank;
  } worst = {-1, 0};
  LocalIndex place = 0;
  int node = 0, rank;
  for (LocalIndex i = 0; i < space->mesh->cell_count; i++) {
    const Vec *u = vector_batch(space, flow->history.velocity[0], i / LANES);
    for (int p = 0; p < nodes; p++) {
      const int lane = i % LANES;
      double speed = hypot(u[p][lane], hypot(u[nodes + p][lane], u[2 * nodes + p][lane]));
      speed = isnan(speed) ? INFINITY : speed;
      if (speed > worst.speed) {
        worst.speed = speed;
        place = i;
        node = p;
      }
    }
  }
  MPI_Comm_rank(space->mesh->comm, &rank);
  worst.rank = rank;
  MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, space->mesh->comm);
  if (worst.rank == rank) {
    Vec *x = flow->wall_work;
    const int lane = place % LANES;
    geometry_positions(space, place / LANES, quadrature_gauss(space->n), x);
    error_record(error, STATUS_DIVERGED,
                 "the velocity is %.3g at (%.6g, %.6g, %.6g), where the case's speeds are about "
                 "%.3g; take smaller steps, or raise flow.max_velocity if that speed is real",
                 worst.speed, x[node][lane], x[nodes + node][lane], x[2 * nodes + node][lane],
                 flow->reference_speed);
  }
  return error_agree(error, space->mesh->comm);
}

// The step times the rate at which the flow crosses cells. The Courant number holds for a substep.
static double courant_limit(const Flow *flow) {
  const int substeps = flow->settings->substeps;
  return flow->settings->courant / pow(flow->space->degree, 1.5) * (substeps ? substeps : 1);
}

double courant_global_step(const Flow *flow) {
  return courant_limit(flow) * flow->space->mesh->shortest_edge / flow->setup->flow.max_velocity;
}

double courant_local_step(const Flow *flow) {
  const double last = flow->history.steps[0];
  const double most = last > 0 ? GROWTH * last : courant_global_step(flow);
  const double limit = courant_limit(flow);
  return flow->crossing_rate * most > limit ? limit / flow->crossing_rate : most;
}
