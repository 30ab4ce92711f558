#include "engine/operators/gas/fluxes.h"

// What a kernel is compiled for.
typedef struct {
  GasTerms terms;
  int axis;
  bool box;
  bool thins; // the gas may
} Variant;

// A copy in which the compiler sees a constant viscosity.
KERNEL Gas gas_for(Variant variant, const PointRow *points) {
  Gas gas = *points->gas;
  gas.thins = variant.thins && gas.thins;
  gas.sutherland = variant.thins ? gas.sutherland : 0;
  return gas;
}

// Begins a point. In a box all are like the first, which lets their terms be prepared once.
KERNEL GasPoint step_to(Variant variant, PointRow *points, const GasPoint *first, int i) {
  const Gas *gas = first->gas;
  if (!points->offsets)
    __builtin_unreachable();
  lookahead_step(&points->ahead);
  return variant.box ? *first : fluxes_point(points, gas, variant.terms, variant.axis, false, i);
}

// All else at a point waits for one over its density. So that is found a point ahead, from
// densities that lie `stride` apart.
typedef struct {
  Pack present, next;
} Volumes;

KERNEL const Pack *next_volume(Volumes *volumes, const Pack *density, int stride, bool last) {
  volumes->present = volumes->next;
  volumes->next = 1 / density[last ? 0 : stride];
  return &volumes->present;
}

// The arithmetic of the entries that are left out is dropped with them.
KERNEL void store_entries(Entries entries, const Jet *from, Jet *to) {
  UNROLL
  for (int i = 0; i < JET_FIELDS; i++)
    if (entries >> i & 1)
      to->at[i / COMPONENTS][i % COMPONENTS] = from->at[i / COMPONENTS][i % COMPONENTS];
}

KERNEL void in_cell(Variant variant, const PointRow *points, Jet *restrict jets) {
  PointRow run = *points;
  const Gas gas = gas_for(variant, points);
  const GasPoint first = fluxes_point(points, &gas, variant.terms, variant.axis, true, 0);
  Volumes volumes = {.next = 1 / jets->at[SLOT_VALUE][DENSITY]};
  for (int i = 0; i < run.count; i++) {
    GasPoint at = step_to(variant, &run, &first, i);
    at.volume = next_volume(&volumes, jets[i].at[SLOT_VALUE], JET_FIELDS, i + 1 == run.count);
    Jet factors;
    gas_cell_fluxes(&at, jets[i].at[SLOT_VALUE], &jets[i].at[SLOT_ACROSS],
                    &factors.at[SLOT_ACROSS]);
    store_entries(fluxes_written_in_cell(variant.box), &factors, &jets[i]);
  }
}

KERNEL void publish(Variant variant, const PointRow *points, const Jet *jets, bool packed,
                    Trace *restrict traces) {
  PointRow run = *points;
  const Gas gas = gas_for(variant, points);
  const GasPoint first = fluxes_point(points, &gas, variant.terms, variant.axis, true, 0);
  Volumes volumes = {.next = 1 / jets->at[SLOT_VALUE][DENSITY]};
  for (int i = 0; i < run.count; i++) {
    GasPoint at = step_to(variant, &run, &first, i);
    at.volume = next_volume(&volumes, jets[i].at[SLOT_VALUE], JET_FIELDS, i + 1 == run.count);
    const Trace trace = gas_trace(&at, jets[i].at[SLOT_VALUE], &jets[i].at[SLOT_ACROSS]);
    record_store(packed, &traces[i], &trace);
  }
}

KERNEL void on_face(Variant variant, const PointRow *points, const Sides *given, bool packed,
                    NumericalFlux *flux, PackMask lanes, Jet *restrict jets) {
  const Sides sides = *given;
  PointRow run = *points;
  const Gas gas = gas_for(variant, points);
  const GasPoint first = fluxes_point(points, &gas, variant.terms, variant.axis, true, 0);
  Volumes volumes = {.next = 1 / sides.inner->state[DENSITY]};
  for (int i = 0; i < run.count; i++) {
    GasPoint at = step_to(variant, &run, &first, i);
    if (!packed)
      at.volume = next_volume(&volumes, sides.inner[i].state, TRACE_FIELDS, i + 1 == run.count);
    Trace room, outer;
    const Trace *inner = sides_load(&sides, packed, i, &room, &outer);
    gas_face_inflow(&at, flux, lanes, inner, &outer, jets[i].at[SLOT_VALUE]);
    Jet factors;
    gas_adjoint_fluxes(&at, inner, &outer, &factors.at[SLOT_ACROSS]);
    store_entries(fluxes_written_on_face(variant.terms, variant.axis) & ~(Entries)ALL_COMPONENTS,
                  &factors, &jets[i]);
  }
}

// These call a kernel with its variant as a constant.
#define WITH_TERMS(kernel, axis, box, ...)                                                         \
  (points->terms == TERMS_CONVECTIVE                                                               \
       ? kernel((Variant){TERMS_CONVECTIVE, axis, box, false}, __VA_ARGS__)                        \
   : points->terms == TERMS_VISCOUS                                                                \
       ? kernel((Variant){TERMS_VISCOUS, axis, box, true}, __VA_ARGS__)                            \
   : points->gas->thins ? kernel((Variant){TERMS_ALL, axis, box, true}, __VA_ARGS__)               \
                        : kernel((Variant){TERMS_ALL, axis, box, false}, __VA_ARGS__))
#define WITH_AXIS(kernel, axis, box, ...)                                                          \
  ((box) ? WITH_TERMS(kernel, axis, true, __VA_ARGS__)                                             \
         : WITH_TERMS(kernel, axis, false, __VA_ARGS__))
#define WITH_VARIANT(kernel, box, ...)                                                             \
  (points->axis == 0               ? WITH_AXIS(kernel, 0, box, __VA_ARGS__)                        \
   : points->axis == 1             ? WITH_AXIS(kernel, 1, box, __VA_ARGS__)                        \
   : DIM == 3 && points->axis == 2 ? WITH_AXIS(kernel, 2, box, __VA_ARGS__)                        \
                                   : WITH_TERMS(kernel, ANY_AXIS, false, __VA_ARGS__))

void PRECISE(fluxes_in_cell)(const PointRow *points, Jet *jets) {
  if (points->axis == ANY_AXIS)
    WITH_TERMS(in_cell, ANY_AXIS, false, points, jets);
  else
    WITH_AXIS(in_cell, DIM - 1, points->box, points, jets);
}

void PRECISE(fluxes_publish)(const PointRow *points, const Jet *jets, bool packed, Trace *traces) {
  WITH_VARIANT(publish, points->box, points, jets, packed, traces);
}

// A function of its own keeps the calls of the flux out of the way of the default's registers.
__attribute__((noinline)) static void on_face_with(const PointRow *points, const Sides *sides,
                                                   NumericalFlux *flux, PackMask lanes, Jet *jets) {
  WITH_VARIANT(on_face, false, points, sides, sides->places, flux, lanes, jets);
}

void PRECISE(fluxes_on_face)(const PointRow *points, const Sides *sides, NumericalFlux *flux,
                             PackMask lanes, Jet *jets) {
  if (flux)
    on_face_with(points, sides, flux, lanes, jets);
  else if (PACK_SPAN == 1 && sides->places)
    WITH_TERMS(on_face, ANY_AXIS, false, points, sides, true, NULL, lanes, jets);
  else
    WITH_VARIANT(on_face, points->box, points, sides, false, NULL, lanes, jets);
}
