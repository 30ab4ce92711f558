#include "app/blow_up.h"

#include <string.h>

#include "base/memory.h"
#include "dg/geometry.h"
#include "output/vtu.h"

typedef struct {
  double speed;
  double position[3];
} Peak;

// Takes over `text`.
static void extend_message(Error *error, char *text) {
  size_t used = strlen(error->message);
  if (used > 0 && error->message[used - 1] == '.')
    used--;
  snprintf(error->message + used, sizeof error->message - used, "%s", text);
  free(text);
}

static Peak fastest_here(const Solver *solver) {
  const Space *space = solver->space;
  const size_t nodes = space->nodes;
  Vec *velocity = NEW(Vec, 3 * nodes);
  Vec *x = NEW(Vec, 3 * nodes);
  Peak peak = {.speed = -1};
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    solver->methods->primitives(solver, batch, &(Primitives){.velocity = velocity});
    geometry_positions(space, batch, quadrature_gauss(space->n), x);
    for (size_t q = 0; q < nodes; q++) {
      const Vec u[3] = {velocity[q], velocity[nodes + q], velocity[2 * nodes + q]};
      const Vec speeds = vec_sqrt(vec_dot(u, u));
      for (int lane = 0; lane < LANES; lane++) {
        const double speed = isnan(speeds[lane]) ? INFINITY : speeds[lane];
        if (speed > peak.speed)
          peak = (Peak){speed, {x[q][lane], x[nodes + q][lane], x[2 * nodes + q][lane]}};
      }
    }
  }
  free(x);
  free(velocity);
  return peak;
}

static void add_position(const Solver *solver, Error *error) {
  MPI_Comm comm = solver->space->mesh->comm;
  Peak peak = fastest_here(solver);
  struct {
    double speed;
    int rank;
  } fastest = {peak.speed, 0};
  MPI_Comm_rank(comm, &fastest.rank);
  MPI_Allreduce(MPI_IN_PLACE, &fastest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, comm);
  MPI_Bcast(&peak, sizeof peak, MPI_BYTE, fastest.rank, comm);
  extend_message(error,
                 memory_format(". The greatest speed is %.3g, at (%.6g, %.6g, %.6g)", peak.speed,
                               peak.position[0], peak.position[1], peak.position[2]));
}

void blow_up_report(const Simulation *simulation, const char *directory, const Moment *moment,
                    Error *error) {
  error_prefix(error, "step %ld, t = %.10g: ", moment->step, moment->time);
  if (error->status != STATUS_DIVERGED)
    return;
  if (!strstr(error->message, " at ("))
    add_position(simulation->solver, error);
  char *path = memory_format("%s/blow_up.vtu", directory);
  const VtuSource source = {simulation->solver, NULL, simulation->space->degree};
  Error failure = {0};
  if (vtu_write(path, &source, moment->time, &failure))
    extend_message(error, memory_format(". The last state is in %s", path));
  free(path);
}
