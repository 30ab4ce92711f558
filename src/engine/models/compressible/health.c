#include "engine/models/compressible/health.h"

#include "base/memory.h"
#include "engine/geometry/geometry.h"

void health_add(Health *health, const GasOperator *op, LocalIndex batch, const Vec *state) {
  const Metrics frames = metrics_in(op->frames.nodes, batch);
  const Vec infinity = vec_all(INFINITY);
  Vec largest = vec_all(health->rate), thinnest = vec_all(health->thinness);
  for (int i = 0; i < op->space->nodes; i++) {
    const GasState s = gas_state_at(&op->gas, state + i, op->space->nodes);
    const Vec rate =
        gas_wave_speed(&op->gas, &s) * ((const NodeFrame *)metrics_at(frames, i))->reach;
    const VecMask sound = (s.density > 0) & (s.pressure > 0) & (s.density + rate < infinity);
    largest = vec_max(largest, vec_select(sound, rate, infinity));
    if (op->gas.thins)
      thinnest = vec_max(gas_thinness(&op->gas, &s), thinnest);
  }
  health->thinness = vec_largest(thinnest);
  health->rate = vec_largest(largest);
}

// Momentum is measured against sqrt(rho * rho E), which does not vanish at rest.
void health_add_error(Health *health, int nodes, const Vec *state, const Vec *error) {
  Vec largest = {0};
  for (int i = 0; i < nodes; i++) {
    const Vec volume = 1 / state[DENSITY * nodes + i], per_energy = 1 / state[ENERGY * nodes + i];
    const Vec mass = error[DENSITY * nodes + i] * volume;
    const Vec energy = error[ENERGY * nodes + i] * per_energy;
    const Vec *m = error + MOMENTUM * nodes + i, momentum[3] = {m[0], m[nodes], m[2 * nodes]};
    largest = vec_max(
        mass * mass + vec_dot(momentum, momentum) * volume * per_energy + energy * energy, largest);
  }
  health->error = fmax(health->error, sqrt(vec_largest(largest)));
}

// In the order in which they are reported. A finite value says more about where trouble began.
typedef enum {
  FAULT_DENSITY,
  FAULT_PRESSURE,
  FAULT_DENSITY_NOT_FINITE,
  FAULT_VELOCITY_NOT_FINITE,
  FAULT_PRESSURE_NOT_FINITE,
  FAULT_NONE
} FaultKind;

// Sent between ranks as doubles.
typedef struct {
  double kind, value, position[3];
} Finding;

static Finding examine(const GasState *s, Vec wave_speed, int lane) {
  const double density = s->density[lane], pressure = s->pressure[lane];
  const double speed = sqrt(vec_dot(s->velocity, s->velocity)[lane]);
  if (!isfinite(density))
    return (Finding){.kind = FAULT_DENSITY_NOT_FINITE, .value = density};
  if (density <= 0)
    return (Finding){.kind = FAULT_DENSITY, .value = density};
  if (!isfinite(speed))
    return (Finding){.kind = FAULT_VELOCITY_NOT_FINITE, .value = speed};
  if (!isfinite(wave_speed[lane]))
    return (Finding){.kind = FAULT_PRESSURE_NOT_FINITE, .value = INFINITY};
  return (Finding){.kind = pressure <= 0 ? FAULT_PRESSURE : FAULT_NONE, .value = pressure};
}

static bool is_worse(const Finding *a, const Finding *b) {
  if (a->kind != b->kind)
    return a->kind < b->kind;
  if (a->kind <= FAULT_PRESSURE && a->value != b->value)
    return a->value < b->value;
  for (int d = 0; d < 3; d++)
    if (a->position[d] != b->position[d])
      return a->position[d] < b->position[d];
  return false;
}

static Finding worst_here(const GasOperator *op, const Vec *state) {
  const Space *space = op->space;
  const int nodes = space->nodes;
  Finding worst = {.kind = FAULT_NONE};
  Vec *positions = NEW(Vec, 3 * nodes);
  for (LocalIndex batch = 0; batch < space->batch_count; batch++) {
    geometry_positions(space, batch, quadrature_gauss(space->n), positions);
    for (int i = 0; i < nodes; i++) {
      const GasState s =
          gas_state_at(&op->gas, state + (size_t)batch * COMPONENTS * nodes + i, nodes);
      const Vec wave_speed = gas_wave_speed(&op->gas, &s);
      for (int lane = 0; lane < LANES; lane++) {
        Finding finding = examine(&s, wave_speed, lane);
        for (int d = 0; d < 3; d++)
          finding.position[d] = positions[d * nodes + i][lane];
        if (is_worse(&finding, &worst))
          worst = finding;
      }
    }
  }
  free(positions);
  return worst;
}

Fault health_find_fault(const GasOperator *op, const Vec *state) {
  enum { LENGTH = sizeof(Finding) / sizeof(double) };
  static const char *const names[] = {"density",  "pressure", "density",
                                      "velocity", "pressure", "wave speed"};
  int ranks;
  MPI_Comm_size(op->space->mesh->comm, &ranks);
  Finding worst = worst_here(op, state), *all = NEW(Finding, ranks);
  MPI_Allgather(&worst, LENGTH, MPI_DOUBLE, all, LENGTH, MPI_DOUBLE, op->space->mesh->comm);
  for (int rank = 0; rank < ranks; rank++)
    if (rank == 0 || is_worse(&all[rank], &worst))
      worst = all[rank];
  free(all);
  return (Fault){names[(int)worst.kind],
                 worst.kind == FAULT_NONE ? INFINITY : worst.value,
                 {worst.position[0], worst.position[1], worst.position[2]}};
}
