// State and slope are in double precision. Single precision measures lengths in the space's unit.
#include "engine/operators/gas/weak.h"

#include "base/memory.h"
#include "engine/geometry/turns.h"

typedef struct {
  WeakForm form;
  const GasOperator *op;
  const Space *space;
  FacePlan *plan;
  Gas gas; // in this precision's unit
  NumericalFlux *flux;
  int n, q;
  const Anchors *anchors;
  const Sweeps *sweeps;
  Records records;
  Lookahead ahead;
  Pack **turns; // [batch][SIDES] as from turns_create; NULL if the mesh has none
  // Each batch's state at the anchors, from its first use in a pass until its visit. NULL where
  // that is the state itself.
  Pack *pool, **blocks;
  // Scratch for one batch.
  Pack *planes, *sums, *nodal;
  Jet *jets;
  // The pass in progress.
  const Vec *state;
  SlopeHook *hook;
  void *context;
} WeakPass;

static const Vec *nodal_state(const WeakPass *self, LocalIndex own) {
  return self->state + (size_t)own * COMPONENTS * self->space->nodes;
}

static const Pack *anchored_state(const WeakPass *self, LocalIndex batch) {
  return self->blocks ? self->blocks[batch] : (const Pack *)nodal_state(self, batch);
}

// Whether the anchors are the nodes.
static bool collocates(const WeakPass *self) {
  return self->q == self->n;
}

// One component at the nodes, in this precision. That may take room[nodes].
static const Pack *load_component(const WeakPass *self, LocalIndex batch, int c, Pack *room) {
  const int nodes = self->space->nodes;
  if (PACK_SPAN == 1)
    return (const Pack *)nodal_state(self, batch) + c * nodes;
  pack_load(self->space, batch, self->state + c * nodes, (size_t)COMPONENTS * nodes, nodes, 1,
            room);
  return room;
}

static void prepare(void *context, LocalIndex batch) {
  const WeakPass *self = context;
  for (int c = 0; self->blocks && c < COMPONENTS; c++) {
    Pack *cell = self->blocks[batch] + c * cell_points(self->n);
    if (collocates(self))
      load_component(self, batch, c, cell);
    else
      self->sweeps->to_anchors(self->anchors, load_component(self, batch, c, self->nodal), cell);
  }
}

// A way through the bands of a face or a cell.
typedef struct {
  PointRow points;
  Metrics frames;
} Walk;

// The start of a face, or of the cell.
KERNEL void walk_on(const WeakPass *self, LocalIndex batch, int face, Walk *walk) {
  const Space *space = self->space;
  walk->frames = metrics_on(frames_store(&self->op->frames, face), batch, face);
  const CellKind kind = walk->frames.kind;
  PointRow *points = &walk->points;
  points->gas = &self->gas;
  points->terms = self->op->terms;
  points->axis = !cell_is(kind, CELL_GRADED) ? ANY_AXIS : face == IN_CELL ? DIM - 1 : face / 2;
  points->box = kind == CELL_BOX;
  points->count = band_rows(self->q) * self->q;
  points->first = -points->count;
  points->frames = (const Frame *)walk->frames.terms;
  points->outwards = face % 2 ? 1 : -1;
  points->penalty = face == IN_CELL
                        ? NOTHING
                        : (Real)self->op->penalty *
                              pack_join(space, batch, space->penalties[batch * PACK_SPAN][face],
                                        space->penalties[pack_last(space, batch)][face]);
}

KERNEL void move_to_next_band(WeakPass *self, Walk *walk) {
  PointRow *points = &walk->points;
  points->first += points->count;
  points->ahead = lookahead_take(&self->ahead, points->count);
  points->offsets = walk->frames.offsets + points->first;
}

static void publish(void *context, LocalIndex batch, int face, void *record) {
  WeakPass *self = context;
  Walk walk;
  walk_on(self, batch, face, &walk);
  const PointRow *points = &walk.points;
  const Entries read = fluxes_read_on_face(points->terms, points->axis);
  self->sweeps->trace(self->anchors, read, face, anchored_state(self, batch), self->planes);
  self->sweeps->expand_plane(self->anchors, read, self->planes, self->jets);
  for (int p = 0; p < face_points(self->q); p += points->count) {
    move_to_next_band(self, &walk);
    self->sweeps->expand_band(self->anchors, read, self->jets + p);
    PRECISE(fluxes_publish)(points, self->jets + p, self->records.packed, (Trace *)record + p);
  }
}

// Adds to the sums, and takes them to the nodes.
static void integrate_cell(WeakPass *self, LocalIndex batch) {
  const Sweeps *sweeps = self->sweeps;
  Walk walk;
  walk_on(self, batch, IN_CELL, &walk);
  const PointRow *points = &walk.points;
  const Entries read = fluxes_read_in_cell(points->terms),
                written = fluxes_written_in_cell(points->box);
  sweeps->expand_cell(self->anchors, read, anchored_state(self, batch), self->planes);
  for (int z = 0; z < self->q; z++) {
    Pack *plane = self->planes + z * plane_stride(self->n);
    sweeps->expand_plane(self->anchors, read, plane, self->jets);
    for (int p = 0; p < face_points(self->q); p += points->count) {
      move_to_next_band(self, &walk);
      sweeps->expand_band(self->anchors, read, self->jets + p);
      PRECISE(fluxes_in_cell)(points, self->jets + p);
      sweeps->contract_band(self->anchors, written, self->jets + p);
    }
    sweeps->contract_plane(self->anchors, written, self->jets, plane);
  }
  sweeps->contract_cell(self->anchors, written, self->planes, self->sums);
  for (int c = 0; !collocates(self) && c < COMPONENTS; c++)
    sweeps->to_nodes(self->anchors, self->sums + c * self->space->nodes);
  for (int d = 0; points->box && points->terms & TERMS_CONVECTIVE && d < DIM; d++)
    sweeps->mass_flux(self->anchors, d, points->frames->rows[DIM - 1 - d][d],
                      load_component(self, batch, MOMENTUM + d, self->nodal), self->sums);
}

// The space's boundary faces for each part of a batch, or -1.
static int boundary_of(const WeakPass *self, LocalIndex batch, int part, int face) {
  const LocalIndex own = batch * PACK_SPAN + part;
  return own < self->space->batch_count ? self->space->boundary_index[own][face] : -1;
}

static PackMask true_lanes(const WeakPass *self, LocalIndex batch, int face) {
  Vec parts[2];
  for (int i = 0; i < 2; i++) {
    const int index = boundary_of(self, batch, i % PACK_SPAN, face);
    parts[i] = vec_select(ghosts_true_lanes(&self->op->ghosts, index), vec_all(1), (Vec){0});
  }
  return pack_join(self->space, batch, parts[0], parts[1]) > 0;
}

// Both sides of a whole face, with the outer one turned, and replaced on the boundary.
static Sides amended_sides(const WeakPass *self, const FaceReader *reader, const Walk *walk,
                           LocalIndex batch, int face, const Pack *turn) {
  const Ghosts *ghosts = &self->op->ghosts;
  const Sides sides = PRECISE(records_rows)(reader, 0, layers_of(self->q));
  Trace *outer = self->records.outer;
  PointRow all = walk->points;
  all.first = 0;
  all.count = face_points(self->q);
  all.offsets = walk->frames.offsets;
  if (turn) {
    turns_apply(turn, all.count, TRACE_FIELDS, 1, outer->fields + MOMENTUM);
    turns_apply(turn, all.count, TRACE_FIELDS, 1, outer->fields + COMPONENTS);
  }
  for (int part = 0; part < PACK_SPAN; part++) {
    const int index = boundary_of(self, batch, part, face);
    if (index < 0)
      continue;
    ghosts_begin_face(ghosts, index, nodal_state(self, batch * PACK_SPAN + part));
#ifdef WHORL_SINGLE
    const SingleFace single = {&self->op->gas, all.terms,           self->op->penalty,
                               walk->frames,   sides.inner->fields, outer->fields};
    ghosts_apply_single(ghosts, index, &single);
#else
    ghosts_apply(ghosts, &all, index, sides.inner, outer);
#endif
  }
  return sides;
}

// Returns the entries that reached the plane.
static Entries integrate_face(WeakPass *self, const Traces *traces, LocalIndex batch, int face,
                              Pack *plane) {
  Walk walk;
  walk_on(self, batch, face, &walk);
  const PointRow *points = &walk.points;
  const Entries written = fluxes_written_on_face(points->terms, points->axis);
  const PackMask lanes = self->flux ? true_lanes(self, batch, face) : (PackMask){0};
  const Pack *turn = self->turns ? self->turns[batch * SIDES + face] : NULL;
  const bool amended = turn || boundary_of(self, batch, 0, face) >= 0 ||
                       boundary_of(self, batch, PACK_SPAN - 1, face) >= 0;
  FaceReader reader;
  PRECISE(records_open)
  (&reader, &self->records, traces, batch * SIDES + face,
   amended || (self->records.packed && points->axis != ANY_AXIS));
  if (amended)
    records_settle(&reader, amended_sides(self, &reader, &walk, batch, face, turn));
  for (int row = 0, rows = band_rows(self->q); row < layers_of(self->q); row += rows) {
    move_to_next_band(self, &walk);
    const Sides sides = PRECISE(records_rows)(&reader, row, rows);
    PRECISE(fluxes_on_face)(points, &sides, self->flux, lanes, self->jets + points->first);
    self->sweeps->contract_band(self->anchors, written, self->jets + points->first);
  }
  self->sweeps->contract_plane(self->anchors, written, self->jets, plane);
  return written;
}

// Divides by the Jacobian's determinant, for one of the space's batches.
static void hand_over(const WeakPass *self, LocalIndex own, int part, const Pack *restrict sums) {
  const int nodes = self->space->nodes;
  const double area = PACK_SPAN == 1 ? 1 : frames_unit_area(self->space);
  const Metrics frames = metrics_in(self->op->frames.nodes, own);
  Vec *restrict slope = self->op->slope;
  for (int i = 0; i < nodes; i++) {
    const Vec inverse = area * ((const NodeFrame *)metrics_at(frames, i))->inverse_determinant;
    UNROLL
    for (int c = 0; c < COMPONENTS; c++)
      slope[c * nodes + i] = inverse * pack_part(sums[c * nodes + i], part);
  }
  self->hook(self->context, own, self->op->slope);
}

static void visit(void *context, LocalIndex batch, const Traces *traces) {
  WeakPass *self = context;
  // The faces come first, while the records that were published for them are still in cache.
  for (int axis = 0; axis < DIM; axis++) {
    integrate_face(self, traces, batch, 2 * axis, self->planes);
    const Entries written =
        integrate_face(self, traces, batch, 2 * axis + 1, self->planes + plane_stride(self->n));
    self->sweeps->lift(self->anchors, written, axis, self->planes, self->sums);
  }
  integrate_cell(self, batch);

  hand_over(self, batch * PACK_SPAN, 0, self->sums);
  if (pack_last(self->space, batch) > batch * PACK_SPAN)
    hand_over(self, pack_last(self->space, batch), 1, self->sums);
}

static void apply(WeakForm *form, const Vec *state, SlopeHook *hook, void *context) {
  WeakPass *self = (WeakPass *)form;
  self->state = state;
  self->hook = hook;
  self->context = context;
  self->records.packed = PACK_SPAN == 1 && form->packed;
  const Itinerary itinerary = {.frames = &self->op->frames,
                               .plan = self->plan,
                               .state = state,
                               .blocks = (const Vec *const *)self->blocks,
                               .records = traces_reserve(self->plan, self->q, TRACE_FIELDS),
                               .packed = self->records.packed,
                               .companion = self->op->companion};
  lookahead_start(&self->ahead, &itinerary);
  const TraceHooks hooks = {self->q, TRACE_FIELDS, prepare, publish, visit};
  traces_pass_with(self->plan, &hooks, PRECISE(records_assembler)(&self->records), self);
}

static void destroy(WeakForm *form) {
  WeakPass *self = (WeakPass *)form;
  for (LocalIndex i = 0; self->turns && i < self->plan->batch_count * SIDES; i++)
    free(self->turns[i]);
  if (PACK_SPAN > 1)
    plan_destroy(self->plan);
  lookahead_destroy(&self->ahead);
  records_destroy(&self->records);
  void *const arrays[] = {self->turns, self->pool,  self->blocks, self->planes,
                          self->sums,  self->nodal, self->jets,   self};
  for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
    free(arrays[i]);
}

// A batch takes the block that was given up last, which is the likeliest to be in cache.
static void assign_blocks(WeakPass *self) {
  const FacePlan *plan = self->plan;
  SCOPED int32_t *taken = NEW(int32_t, plan->batch_count);
  SCOPED int32_t *spare = NEW(int32_t, plan->batch_count);
  int32_t count = 0, spare_count = 0;
  for (const Action *a = plan->actions; a < plan->actions + plan->action_count; a++)
    if (a->kind == ACTION_PREPARE)
      taken[a->batch] = spare_count > 0 ? spare[--spare_count] : count++;
    else if (a->kind == ACTION_VISIT)
      spare[spare_count++] = taken[a->batch];
  const size_t length = (size_t)COMPONENTS * cell_points(self->n);
  self->pool = NEW(Pack, count * length);
  self->blocks = NEW(Pack *, plan->batch_count);
  for (LocalIndex batch = 0; batch < plan->batch_count; batch++)
    self->blocks[batch] = self->pool + taken[batch] * length;
}

WeakForm *PRECISE(weak_create)(const GasOperator *op, const ModelSettings *setup) {
  const Space *space = op->space;
  const int q = op->q, n = space->n;
  FacePlan *plan = PACK_SPAN > 1 ? plan_create(space->mesh, space->cells, PACK_LANES) : space->plan;
  WeakPass *self = NEW(WeakPass, 1);
  *self = (WeakPass){.form = {apply, destroy, PACK_SPAN == 1 && records_scattered(plan)},
                     .op = op,
                     .space = space,
                     .plan = plan,
                     .gas = op->gas,
                     .flux = numerical_fluxes[setup->compressible.flux],
                     .n = n,
                     .q = q,
                     .anchors = anchors_for(n, q),
                     .sweeps = sweeps_for(n, setup->space.quadrature),
                     .records = records_create(q),
                     .planes = NEW(Pack, q * plane_stride(n)),
                     .sums = NEW(Pack, COMPONENTS * cell_points(n)),
                     .nodal = NEW(Pack, space->nodes),
                     .jets = NEW(Jet, face_points(q))};

  self->gas.viscosity /= pack_unit(space);
  if (PACK_SPAN > 1 || !collocates(self))
    assign_blocks(self);
  if (space->turns)
    self->turns = NEW(Pack *, (size_t)plan->batch_count * SIDES);
  for (LocalIndex i = 0; self->turns && i < plan->batch_count * SIDES; i++)
    self->turns[i] = turns_create(space, i / SIDES, i % SIDES);
  return &self->form;
}
