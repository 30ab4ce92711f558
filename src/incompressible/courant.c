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
  Vec rate = {0}, drift = {0}, speed = {0}, sum = {0};
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    const BatchFrames frames = frames_of(flow->frames, space->n, batch);
    const Vec *velocity = vector_batch(space, flow->history.velocity[0], batch);
    Vec mean[3] = {{0}};
    for (int p = 0; p < nodes; p++) {
      const CellFrame *frame = frames.cell + p * frames.stride;
      const Vec u[3] = {velocity[p], velocity[nodes + p], velocity[2 * nodes + p]};
      Vec crossing[3];
      UNROLL
      for (int d = 0; d < 3; d++) {
        crossing[d] = frames.box ? frame->inverse[d][d] * u[d] : vec_dot(frame->inverse[d], u);
        mean[d] += space->weights[p] * crossing[d];
      }
      const Vec square = vec_dot(u, u);
      rate = vec_max(vec_dot(crossing, crossing), rate);
      speed = vec_max(square, speed);
      sum += square; // unlike a maximum, it keeps a value that is not a number
    }
    drift = vec_max(vec_abs(mean[0]) + vec_abs(mean[1]) + vec_abs(mean[2]), drift);
  }
  double largest[3] = {vec_largest(rate), vec_largest(drift),
                       vec_largest(finite_or_infinite(speed + 0 * sum))};
  MPI_Allreduce(MPI_IN_PLACE, largest, 3, MPI_DOUBLE, MPI_MAX, space->mesh->comm);
  return (Extremes){sqrt(largest[0]), largest[1], sqrt(largest[2])};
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

// The largest eigenvalue of convection at unit speed along one axis of unit cells. The first term
// is a fit to that of the upwind flux, and the second is what a larger penalty on jumps adds.
static double spectral_radius(int degree, double upwind) {
  return 1.84 * pow(degree + 1, 1.69) + fmax(0, 2 * upwind - 1) * (degree + 1) * (degree + 2);
}

// How large a multiple of the step that eigenvalue may be. This is the scheme's reach along the
// negative real axis, but for third order, whose region is too narrow for the rest of the spectrum.
static double stable_reach(const CaseIncompressible *settings) {
  if (settings->substeps > 0)
    return 2.51;
  return settings->order < 3 ? 4.0 / 3 : 0.85;
}

// The step for given rates of crossing cells. A Courant number holds for each substep.
//
// The automatic one is 0.4 for the default scheme, by measurement. That relies on the fastest
// places being small, so that an unstable wave soon leaves them. A stream that is as fast across
// whole cells needs the limit of linear stability as well. More substeps do not raise that limit,
// because the divergence of the carrying velocity is extrapolated over the whole step.
static double allowed_step(const Flow *flow, double crossing_rate, double drift_rate) {
  const CaseIncompressible *settings = flow->settings;
  const int degree = flow->space->degree, substeps = settings->substeps ? settings->substeps : 1;
  const double unit = substeps / (pow(degree, 1.5) * crossing_rate);
  if (settings->courant > 0)
    return settings->courant * unit;
  const double linear = stable_reach(settings) / spectral_radius(degree, settings->upwind);
  const double usual = 4.0 / 3 / spectral_radius(degree, 0.5);
  return fmin(0.4 * linear / usual * unit, 0.95 * linear / drift_rate);
}

double courant_global_step(const Flow *flow) {
  const double rate = flow->setup->flow.max_velocity / flow->space->mesh->shortest_edge;
  return allowed_step(flow, rate, sqrt(3) * rate);
}

double courant_local_step(const Flow *flow) {
  const double last = flow->history.steps[0];
  return fmin(last > 0 ? GROWTH * last : courant_global_step(flow),
              allowed_step(flow, flow->extremes.crossing_rate, flow->extremes.drift_rate));
}
