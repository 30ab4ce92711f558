#include "engine/faces/plan.h"

#include "base/memory.h"

// Until slots are assigned, Source.slot holds a record's number: batch * SIDES + face for an own
// record, and after those the received ones.
typedef struct {
  const Mesh *mesh;
  const LocalIndex *cells;
  LocalIndex *places; // [cell_count] in `cells`
  FacePlan *plan;
  int32_t own_records;
  int32_t source_count;
  int32_t *arrivals; // [cell_count][SIDES] for a remote neighbour: received record * lanes + lane
  int32_t *readers;  // [own_records] gathers and visits that have yet to read the record
  bool *prepared;    // [batch_count]
  int32_t *free_slots;
  int32_t free_count;
} PlanBuilder;

// A face between an own cell and another rank's.
typedef struct {
  int rank;
  int sender_face;
  GlobalIndex sender_cell;
  LocalIndex cell; // the own one
  int face;
} Crossing;

// Both ranks order a message by the sender's face and cell.
static int compare_crossings(const void *left, const void *right) {
  const Crossing *a = left, *b = right;
  if (a->rank != b->rank)
    return a->rank - b->rank;
  if (a->sender_face != b->sender_face)
    return a->sender_face - b->sender_face;
  return (a->sender_cell > b->sender_cell) - (a->sender_cell < b->sender_cell);
}

static int list_crossings(const Mesh *mesh, bool outgoing, Crossing **list) {
  int count = 0;
  for (LocalIndex i = 0; i < mesh->cell_count * SIDES; i++)
    count += mesh->faces[i / SIDES][i % SIDES].cell >= mesh->cell_count;
  *list = NEW(Crossing, count);
  Crossing *next = *list;
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; face < SIDES; face++) {
      const MeshFace *link = &mesh->faces[cell][face];
      const LocalIndex ghost = link->cell - mesh->cell_count;
      if (ghost >= 0)
        *next++ =
            (Crossing){mesh->ghost_ranks[ghost], outgoing ? face : link->face,
                       outgoing ? mesh->first_cell + cell : mesh->ghost_ids[ghost], cell, face};
    }
  qsort(*list, (size_t)count, sizeof **list, compare_crossings);
  return count;
}

// Where one lane of a gather comes from.
typedef struct {
  int32_t record;
  int lane, orientation;
} Origin;

static Origin own_origin(const PlanBuilder *builder, LocalIndex cell, int face, int orientation) {
  const LocalIndex place = builder->places[cell];
  const int lanes = builder->plan->lanes;
  return (Origin){place / lanes * SIDES + face, place % lanes, orientation};
}

static void build_gather(PlanBuilder *builder, const Origin *origins, LaneGather *gather) {
  FacePlan *plan = builder->plan;
  const int words_per_lane = WORDS / plan->lanes;
  Source *sources = plan->sources + builder->source_count;
  gather->first_source = builder->source_count;
  for (int word = 0; word < WORDS; word++) {
    const Origin *origin = &origins[word / words_per_lane];
    int s = 0;
    while (s < gather->source_count &&
           (sources[s].slot != origin->record || sources[s].orientation != origin->orientation))
      s++;
    if (s == gather->source_count)
      sources[gather->source_count++] = (Source){origin->record, 0, (uint8_t)origin->orientation};
    sources[s].words |= (uint16_t)(1U << word);
    gather->source_of[word] = (uint8_t)s;
    gather->pick[word] = (uint8_t)(origin->lane * words_per_lane + word % words_per_lane);
  }
  builder->source_count += gather->source_count;
  uint32_t wanted[2] = {0, 0};
  for (int word = 0; word < WORDS; word++)
    wanted[gather->source_of[word] > 0] |= 1U << gather->pick[word];
  gather->second = (uint16_t)wanted[1];
  gather->blends = gather->source_count <= 2 && (SIMD_BYTES == 64 || !(wanted[0] & wanted[1])) &&
                   !sources[0].orientation && !sources[gather->source_count - 1].orientation;
}

// Fills the peers, and notes where each remote neighbour's trace will arrive.
static void plan_arrivals(PlanBuilder *builder) {
  FacePlan *plan = builder->plan;
  Crossing *incoming;
  const int count = list_crossings(builder->mesh, false, &incoming);
  for (int i = 0; i < count; i++)
    plan->peer_count += i == 0 || incoming[i].rank != incoming[i - 1].rank;
  plan->peers = NEW(TracePeer, plan->peer_count);
  plan->requests = NEW(MPI_Request, 2 * (size_t)plan->peer_count);
  for (int i = 0, p = 0; i < count; p++) {
    TracePeer *peer = &plan->peers[p];
    *peer = (TracePeer){.rank = incoming[i].rank, .first_record = plan->halo_records};
    int length = 0;
    for (; i < count && incoming[i].rank == peer->rank; i++)
      builder->arrivals[incoming[i].cell * SIDES + incoming[i].face] =
          peer->first_record * plan->lanes + length++;
    peer->record_count = (length + plan->lanes - 1) / plan->lanes;
    plan->halo_records += peer->record_count;
  }
  free(incoming);
}

static void plan_departures(PlanBuilder *builder) {
  FacePlan *plan = builder->plan;
  Crossing *outgoing;
  const int count = list_crossings(builder->mesh, true, &outgoing);
  LaneGather *gather = plan->gathers + builder->own_records;
  for (int i = 0; i < count; gather++) {
    Origin origins[SINGLE_LANES] = {{0}};
    const int rank = outgoing[i].rank;
    for (int lane = 0; lane < plan->lanes; lane++) {
      const Crossing *crossing = &outgoing[i < count && outgoing[i].rank == rank ? i++ : i - 1];
      origins[lane] = own_origin(builder, crossing->cell, crossing->face, 0);
    }
    build_gather(builder, origins, gather);
  }
  free(outgoing);
}

static void plan_face(PlanBuilder *builder, LocalIndex batch, int face) {
  const Mesh *mesh = builder->mesh;
  const int lanes = builder->plan->lanes;
  Origin origins[SINGLE_LANES] = {{0}};
  for (int lane = 0; lane < lanes; lane++) {
    const LocalIndex place = batch * lanes + lane;
    const LocalIndex cell = builder->cells[place < mesh->cell_count ? place : mesh->cell_count - 1];
    const MeshFace *link = &mesh->faces[cell][face];
    const int32_t arrival = builder->arrivals[cell * SIDES + face];
    if (link->cell < 0)
      origins[lane] = (Origin){batch * SIDES + face, lane, 0};
    else if (link->cell < mesh->cell_count)
      origins[lane] = own_origin(builder, link->cell, link->face, link->orientation);
    else
      origins[lane] =
          (Origin){builder->own_records + arrival / lanes, arrival % lanes, link->orientation};
  }
  build_gather(builder, origins, &builder->plan->gathers[batch * SIDES + face]);
}

static void add_action(FacePlan *plan, ActionKind kind, LocalIndex batch, int face) {
  plan->actions[plan->action_count++] = (Action){batch, (uint8_t)kind, (uint8_t)face};
}

static void require(PlanBuilder *builder, int32_t record) {
  FacePlan *plan = builder->plan;
  if (record >= builder->own_records || plan->slots[record] >= 0)
    return;
  const LocalIndex batch = record / SIDES;
  if (!builder->prepared[batch])
    add_action(plan, ACTION_PREPARE, batch, 0);
  builder->prepared[batch] = true;
  // The slot freed last is the likeliest to be in cache.
  plan->slots[record] =
      builder->free_count > 0 ? builder->free_slots[--builder->free_count] : plan->slot_count++;
  add_action(plan, ACTION_PUBLISH, batch, record % SIDES);
}

static void release(PlanBuilder *builder, int32_t record) {
  if (record < builder->own_records && --builder->readers[record] == 0)
    builder->free_slots[builder->free_count++] = builder->plan->slots[record];
}

// Calls `act` on every record that `count` consecutive gathers read.
static void for_sources(PlanBuilder *builder, int32_t first_gather, int count,
                        void (*act)(PlanBuilder *, int32_t)) {
  for (int g = 0; g < count; g++) {
    const LaneGather *gather = &builder->plan->gathers[first_gather + g];
    for (int s = 0; s < gather->source_count; s++)
      act(builder, builder->plan->sources[gather->first_source + s].slot);
  }
}

static bool reads_halo(const PlanBuilder *builder, LocalIndex batch) {
  for (int face = 0; face < SIDES; face++) {
    const LaneGather *gather = &builder->plan->gathers[batch * SIDES + face];
    for (int s = 0; s < gather->source_count; s++)
      if (builder->plan->sources[gather->first_source + s].slot >= builder->own_records)
        return true;
  }
  return false;
}

static void schedule_visit(PlanBuilder *builder, LocalIndex batch) {
  for_sources(builder, batch * SIDES, SIDES, require);
  for (int face = 0; face < SIDES; face++)
    require(builder, batch * SIDES + face);
  add_action(builder->plan, ACTION_VISIT, batch, 0);
  for_sources(builder, batch * SIDES, SIDES, release);
  for (int face = 0; face < SIDES; face++)
    release(builder, batch * SIDES + face);
}

// Batches keep their order, which keeps neighbours' records in cache. Only those that need other
// ranks' records wait, until an eighth of all batches has given the messages time to travel.
static void schedule_visits(PlanBuilder *builder) {
  const LocalIndex count = builder->plan->batch_count;
  LocalIndex passed = 0;
  for (LocalIndex early = 0; passed < count && 8 * early < count; passed++)
    if (!reads_halo(builder, passed)) {
      schedule_visit(builder, passed);
      early++;
    }
  add_action(builder->plan, ACTION_RECEIVE, 0, 0);
  for (LocalIndex batch = 0; batch < count; batch++)
    if (batch >= passed || reads_halo(builder, batch))
      schedule_visit(builder, batch);
}

static void schedule(PlanBuilder *builder) {
  FacePlan *plan = builder->plan;
  plan->actions = NEW(Action, (size_t)plan->batch_count * (SIDES + 2) + 2);
  plan->slot_count = 2 * plan->halo_records;
  for (int32_t record = 0; record < builder->own_records; record++) {
    plan->slots[record] = -1;
    builder->readers[record] = 1;
  }
  for (int32_t s = 0; s < builder->source_count; s++)
    if (plan->sources[s].slot < builder->own_records)
      builder->readers[plan->sources[s].slot]++;

  for_sources(builder, builder->own_records, plan->halo_records, require);
  add_action(plan, ACTION_SEND, 0, 0);
  for_sources(builder, builder->own_records, plan->halo_records, release);
  schedule_visits(builder);

  for (int32_t s = 0; s < builder->source_count; s++) {
    const int32_t record = plan->sources[s].slot;
    plan->sources[s].slot =
        record < builder->own_records ? plan->slots[record] : record - builder->own_records;
  }
}

FacePlan *plan_create(const Mesh *mesh, const LocalIndex *cells, int lanes) {
  FacePlan *plan = NEW(FacePlan, 1);
  plan->comm = mesh->comm;
  plan->lanes = lanes;
  plan->batch_count = (mesh->cell_count + lanes - 1) / lanes;
  const int32_t own_records = plan->batch_count * SIDES;
  PlanBuilder builder = {.mesh = mesh,
                         .cells = cells,
                         .places = NEW(LocalIndex, mesh->cell_count),
                         .plan = plan,
                         .own_records = own_records,
                         .arrivals = NEW(int32_t, (size_t)mesh->cell_count * SIDES),
                         .readers = NEW(int32_t, own_records),
                         .prepared = NEW(bool, plan->batch_count),
                         .free_slots = NEW(int32_t, own_records)};
  for (LocalIndex place = 0; place < mesh->cell_count; place++)
    builder.places[cells[place]] = place;
  plan_arrivals(&builder);
  const size_t gather_count = (size_t)own_records + plan->halo_records;
  plan->slots = NEW(int32_t, own_records);
  plan->gathers = NEW(LaneGather, gather_count);
  plan->sources = memory_resize(NULL, gather_count * lanes, sizeof(Source));
  for (int32_t record = 0; record < own_records; record++)
    plan_face(&builder, record / SIDES, record % SIDES);
  plan_departures(&builder);
  plan->sources = memory_resize(plan->sources, (size_t)builder.source_count, sizeof(Source));
  schedule(&builder);
  free(builder.places);
  free(builder.arrivals);
  free(builder.readers);
  free(builder.prepared);
  free(builder.free_slots);
  return plan;
}

void plan_destroy(FacePlan *plan) {
  if (!plan)
    return;
  free(plan->slots);
  free(plan->gathers);
  free(plan->sources);
  free(plan->actions);
  free(plan->peers);
  free(plan->requests);
  free(plan->pool);
  free(plan);
}
