#include "engine/operators/gas/ghosts.h"

#include "base/memory.h"
#include "engine/geometry/geometry.h"
#include "engine/operators/gas/outflow.h"

static BoundaryRules rules_of(const Ghosts *ghosts, int index) {
  const BoundaryFace *face = &ghosts->space->boundary_faces[index];
  BoundaryRules rules = {.any = face->any,
                         .slip = face->is[BOUNDARY_SLIP],
                         .outflow = face->is[BOUNDARY_OUTFLOW],
                         .farfield = face->is[BOUNDARY_FARFIELD],
                         .supersonic = ghosts->supersonic[index],
                         .has_temperature = ghosts->data[DATUM_TEMPERATURE]->given[index],
                         .has_density = ghosts->data[DATUM_DENSITY]->given[index]};
  const VecMask wall = face->is[BOUNDARY_WALL], inflow = face->is[BOUNDARY_INFLOW];
  rules.has_outflow = vec_any(rules.outflow);
  rules.velocity_mirrored = wall | inflow;
  rules.whole_state = inflow & (ghosts->data[DATUM_PRESSURE]->given[index] | rules.supersonic);
  rules.partial_inflow = inflow & ~rules.whole_state;
  rules.has_partial_inflow = vec_any(rules.partial_inflow);
  rules.temperature_mirrored = inflow | (wall & (rules.has_temperature | rules.has_density));
  return rules;
}

KERNEL Vec datum_at(const Ghosts *ghosts, Datum datum, int index, int component, int point) {
  const PointData *data = ghosts->data[datum];
  return point_data_at(data, index)[component * data->count + point];
}

void ghosts_begin_face(const Ghosts *ghosts, int index, const Vec *state) {
  if (vec_any(ghosts->space->boundary_faces[index].is[BOUNDARY_OUTFLOW]))
    outflow_load(ghosts->outflow, index, state);
}

void ghosts_apply(const Ghosts *ghosts, const PointRow *points, int index, const Trace *inner,
                  Trace *outer) {
  const BoundaryRules rules = rules_of(ghosts, index);
  for (int i = 0; i < points->count; i++) {
    const int point = points->first + i;
    const GasPoint at = fluxes_point(points, points->gas, points->terms, ANY_AXIS, false, i);
    const GasState s = gas_state(at.gas, inner[i].state);
    BoundaryValues given = {.pressure = datum_at(ghosts, DATUM_PRESSURE, index, 0, point),
                            .temperature = datum_at(ghosts, DATUM_TEMPERATURE, index, 0, point),
                            .density = datum_at(ghosts, DATUM_DENSITY, index, 0, point)};
    Vec gradient[3];
    UNROLL
    for (int d = 0; d < 3; d++) {
      given.velocity[d] = datum_at(ghosts, DATUM_VELOCITY, index, d, point);
      gradient[d] = datum_at(ghosts, DATUM_VELOCITY_GRADIENT, index, d, point);
    }
    if (rules.has_outflow)
      given.misfit = outflow_misfit(ghosts->outflow, point, &s, gradient);
    const Trace ghost = ghost_trace(&at, &rules, &given, &s, &inner[i]);
    UNROLL
    for (int f = 0; f < TRACE_FIELDS; f++)
      outer[i].fields[f] = vec_select(rules.any, ghost.fields[f], outer[i].fields[f]);
  }
}

KERNEL Vec half_of(VecSingle a, bool high) {
  return high ? single_high(a) : single_low(a);
}

KERNEL VecSingle with_half(VecSingle a, bool high, Vec half) {
  return high ? single_join(single_low(a), half) : single_join(half, single_high(a));
}

void ghosts_apply_single(const Ghosts *ghosts, int index, const SingleFace *face) {
  const Space *space = ghosts->space;
  const BoundaryFace *own = &space->boundary_faces[index];
  const bool high = own->batch % 2;
  const int q = ghosts->data[0]->rule->count;
  const double area = frames_unit_area(space);
  Frame frames[MAX_POINTS];
  Trace inner[MAX_POINTS], outer[MAX_POINTS];
  PointRow row = {.gas = face->gas,
                  .terms = face->terms,
                  .count = q,
                  .frames = frames,
                  .outwards = own->face % 2 ? 1 : -1,
                  .penalty = face->penalty * space->penalties[own->batch][own->face]};
  for (; row.first < face_points(q); row.first += q) {
    for (int i = 0; i < q; i++) {
      const VecSingle *terms = metrics_at(face->frames, row.first + i);
      UNROLL
      for (int t = 0; t < 3 * DIM; t++)
        frames[i].rows[t / 3][t % 3] = half_of(terms[t], high) * area;
      frames[i].inverse_determinant = half_of(terms[3 * DIM], high) * (1 / (area * space->unit));
      UNROLL
      for (int f = 0; f < TRACE_FIELDS; f++) {
        const int at = (row.first + i) * TRACE_FIELDS + f;
        inner[i].fields[f] = half_of(face->inner[at], high) * (f < COMPONENTS ? 1 : area);
        outer[i].fields[f] = half_of(face->outer[at], high) * (f < COMPONENTS ? 1 : area);
      }
    }
    ghosts_apply(ghosts, &row, index, inner, outer);
    VecSingle *out = face->outer + row.first * TRACE_FIELDS;
    for (int i = 0; i < q; i++) {
      UNROLL
      for (int f = 0; f < TRACE_FIELDS; f++, out++)
        *out = with_half(*out, high, outer[i].fields[f] * (f < COMPONENTS ? 1 : 1 / area));
    }
  }
}

// A scalar datum, which must exceed `least`.
typedef struct {
  Datum datum;
  const char *key;
  double least;
} Bound;

static void check_face(const Ghosts *ghosts, const ModelSettings *setup, Bound bound, int index,
                       Error *error) {
  const PointData *data = ghosts->data[bound.datum];
  const BoundaryFace *face = &ghosts->space->boundary_faces[index];
  const int count = data->count;
  for (int i = 0; i < count * LANES && error->status == STATUS_OK; i++) {
    const int point = i / LANES, lane = i % LANES;
    const double value = point_data_at(data, index)[point][lane];
    if (!data->given[index][lane] || value > bound.least)
      continue;
    Vec at[3 * MAX_POINTS * MAX_POINTS];
    geometry_face_positions(ghosts->space, face->batch, face->face, data->rule, at);
    case_record_error(
        setup->document, ghosts->space->mesh->boundaries[face->boundary[lane]].condition->section,
        bound.key, error, "it is %.6g at (%.6g, %.6g, %.6g), but a gas needs more than %.6g", value,
        at[point][lane], at[count + point][lane], at[2 * count + point][lane], bound.least);
  }
}

bool ghosts_create(Ghosts *ghosts, const ModelSettings *setup, const Space *space, const Gas *gas,
                   const Rule *rule, Error *error) {
  ghosts->space = space;
  ghosts->outflow = outflow_create(space, rule);
  ghosts->supersonic = NEW(VecMask, space->boundary_face_count);
  for (int i = 0; i < space->boundary_face_count * LANES; i++) {
    const int boundary = space->boundary_faces[i / LANES].boundary[i % LANES];
    const CaseBoundary *section = boundary < 0 ? NULL : space->mesh->boundaries[boundary].condition;
    ghosts->supersonic[i / LANES][i % LANES] = section && section->supersonic ? -1 : 0;
  }
  for (int datum = 0; datum < GHOST_DATA; datum++) {
    ghosts->data[datum] = boundary_data_on(setup->document, space, (Datum)datum, rule, error);
    if (!ghosts->data[datum])
      return false;
  }
  const Bound bounds[] = {{DATUM_PRESSURE, "pressure", -gas->reference_pressure},
                          {DATUM_TEMPERATURE, "temperature", 0},
                          {DATUM_DENSITY, "density", 0}};
  for (int index = 0; index < space->boundary_face_count; index++)
    for (int b = 0; b < 3; b++)
      check_face(ghosts, setup, bounds[b], index, error);
  return error_agree(error, space->mesh->comm);
}

void ghosts_destroy(Ghosts *ghosts) {
  free(ghosts->supersonic);
  outflow_destroy(ghosts->outflow);
  for (int datum = 0; datum < GHOST_DATA; datum++)
    point_data_destroy(ghosts->data[datum]);
}

void ghosts_set_time(Ghosts *ghosts, double time) {
  for (int datum = 0; datum < GHOST_DATA; datum++)
    point_data_update(ghosts->data[datum], time);
}

bool ghosts_check(const Ghosts *ghosts, Error *error) {
  for (int datum = 0; datum < GHOST_DATA; datum++)
    if (!point_data_check(ghosts->data[datum], error))
      return false;
  return true;
}
