#include "observers/particles/swarm.h"

#include "base/comm.h"
#include "base/exchange.h"

bool swarm_migrate(Swarm *swarm, const Mesh *mesh) {
  if (comm_size(mesh->comm) == 1)
    return false;
  Swarm leaving = {0};
  Particle *own = swarm->items;
  for (size_t i = swarm->count; i-- > 0;)
    if (!particle_is_own(&own[i], mesh)) {
      LIST_ADD(&leaving, Particle) = own[i];
      own[i] = own[--swarm->count];
    }
  SCOPED Particle *all = leaving.items;
  if (comm_all(mesh->comm, leaving.count == 0))
    return false;
  Exchange exchange = exchange_begin(mesh->comm, sizeof(Particle) / sizeof(double));
  for (size_t i = 0; i < leaving.count; i++)
    exchange.counts[mesh_owner(mesh, all[i].cell)]++;
  exchange_reserve(&exchange);
  for (size_t i = 0; i < leaving.count; i++)
    memcpy(exchange_next(&exchange, mesh_owner(mesh, all[i].cell)), &all[i], sizeof *all);
  size_t count;
  SCOPED double *arrived = exchange_finish(&exchange, &count);
  for (size_t i = 0; i < count; i++)
    memcpy(list_extend(swarm, sizeof *all), arrived + i * exchange.length, sizeof *all);
  return true;
}

void swarm_sweep(Swarm *swarm) {
  Particle *all = swarm->items;
  for (size_t i = swarm->count; i-- > 0;)
    if (all[i].levels == 0)
      all[i] = all[--swarm->count];
}

// Collective. How many of ids[count] are at least `least`, over all ranks.
static uint64_t count_from(size_t count, const double *ids, double least, MPI_Comm comm) {
  uint64_t found = 0;
  for (size_t i = 0; i < count; i++)
    found += ids[i] >= least;
  MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_UINT64_T, MPI_SUM, comm);
  return found;
}

// A bisection for the lowest id that stays.
void swarm_limit(Swarm *swarm, MPI_Comm comm, double ids, size_t limit) {
  Particle *all = swarm->items;
  SCOPED double *own = NEW(double, swarm->count);
  for (size_t i = 0; i < swarm->count; i++)
    own[i] = all[i].id;
  if (count_from(swarm->count, own, 0, comm) <= limit)
    return;
  double low = 0, high = ids - (double)limit;
  // That is the answer where none has left the mesh.
  if (count_from(swarm->count, own, high, comm) == limit)
    low = high;
  while (high - low > 1) {
    const double middle = low + floor((high - low) / 2);
    *(count_from(swarm->count, own, middle, comm) > limit ? &low : &high) = middle;
  }
  for (size_t i = 0; i < swarm->count; i++)
    if (own[i] < high)
      all[i].levels = 0;
  swarm_sweep(swarm);
}

static Spots sort_by_cell(const Mesh *mesh, size_t count, Particle *const *particles) {
  const Spots spots = {NEW(int, mesh->cell_count + 2), NEW(Spot *, count)};
  for (size_t i = 0; i < count; i++)
    spots.starts[particles[i]->cell - mesh->first_cell + 2]++;
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
    spots.starts[cell + 2] += spots.starts[cell + 1];
  for (size_t i = 0; i < count; i++)
    spots.items[spots.starts[particles[i]->cell - mesh->first_cell + 1]++] = &particles[i]->spot;
  return spots;
}

Particle **swarm_choose(const Swarm *swarm, Task task, size_t *count) {
  Particle **chosen = NEW(Particle *, swarm->count), *all = swarm->items;
  *count = 0;
  for (size_t i = 0; i < swarm->count; i++)
    if (all[i].task == task)
      chosen[(*count)++] = &all[i];
  return chosen;
}

void particles_place(const Mesh *mesh, size_t count, Particle *const *particles) {
  const Spots spots = sort_by_cell(mesh, count, particles);
  engine_of(mesh)->spots_place(mesh, &spots);
  free(spots.starts);
  free(spots.items);
}

void particles_sample(const Solver *solver, size_t count, Particle *const *particles) {
  const Mesh *mesh = solver->mesh;
  const Spots spots = sort_by_cell(mesh, count, particles);
  engine_of(mesh)->spots_velocity(solver, &spots);
  free(spots.starts);
  free(spots.items);
  // On the axis itself there is no angle to change.
  for (size_t i = 0; i < count && mesh->dimensions == 2; i++) {
    Spot *spot = &particles[i]->spot;
    const bool turns = mesh->axisymmetric && spot->position[1] > 1e-9 * mesh->shortest_edge;
    spot->found[2] = turns ? spot->found[2] / spot->position[1] : 0;
  }
}
