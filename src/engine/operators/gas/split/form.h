// A split form's own structure, for the files of this folder and their tests.
//
// All terms are weighted: they add up to mass times slope, with the mass w J at each node.
#ifndef WHORL_ENGINE_OPERATORS_GAS_SPLIT_FORM_H
#define WHORL_ENGINE_OPERATORS_GAS_SPLIT_FORM_H

#include "engine/kernels/modes.h"
#include "engine/operators/gas/split/split.h"
#include "engine/physics/split_diffusion.h"
#include "engine/physics/two_point.h"

typedef struct {
  Vec determinant; // first, as geometry_mass expects it
  Vec inverse_determinant;
  Vec rows[DIM][3]; // det J times the gradient of each reference coordinate
} SplitMetric;

// A node's diffusing variables, or their derivatives, or their fluxes.
typedef Vec Diffusing[DIFFUSING];

// What depends on the size of a cell enough to be compiled for it.
typedef struct {
  // out[DIM][nodes] = the derivatives of in[nodes]; and the transpose of that.
  void (*gradient)(const Basis *own, const Diffusing *in, Diffusing *out);
  void (*divergence)(const Basis *own, const Diffusing *in, Diffusing *out);
  // A state in place, with a basis between two rules of its size.
  void (*move)(const Basis *basis, Vec *state);
  // A cell's values in place.
  void (*to_modes)(const Modes *modes, int n, Vec *values);
} SplitKernels;

const SplitKernels *split_kernels(int n);

struct SplitForm {
  const GasOperator *op;
  const Space *space;
  bool entropy, shocks;
  const SplitKernels *kernels;
  const Basis *own, *from_gauss, *to_gauss;
  MetricStore *metrics;
  double skew[MAX_NODES][MAX_NODES]; // Q - Q^T, where Q is the weights times the derivatives
  double *weights, *inverse_weights; // [nodes]
  double face_weights[MAX_NODES * MAX_NODES];
  int starts[DIM][MAX_NODES * MAX_NODES]; // the first node of each line, in the order of a face

  // Legendre's polynomials, and for each mode 2 if it has the highest degree, or 1 if the next.
  Modes legendre;
  uint8_t *tiers;
  double threshold; // of their share in the energy
  Vec *blends;      // [batch] the share of finite volumes that a cell asks for

  // The viscous fluxes [DIM][nodes] of each batch, from its first use in a pass until its visit.
  // Unused blocks are kept for the next.
  Diffusing **viscous, **spare;
  int spare_count;

  // Scratch for one batch.
  FluxNode *nodes;
  Vec (*sums)[COMPONENTS];
  Diffusing *diffusing; // [1 + DIM][nodes]
  Vec *cell, *outer;    // a state, and a record
  Trace *traces;        // both sides of a boundary face
  Frame *frames;        // of such a face
};

// Memory that the next steps of a pass will read, to be fetched during the two-point fluxes, which
// themselves leave the caches idle.
enum { MOST_UPCOMING = 24 };
typedef struct {
  int count, length; // the last of all together
  int portion;       // that is fetched at a time
  struct {
    const Vec *start, *end;
  } runs[MOST_UPCOMING];
} Upcoming;

// The batch that is being worked on.
typedef struct {
  const SplitForm *form;
  LocalIndex index;
  const Vec *state;
  Metrics metrics;
  Diffusing *viscous; // NULL without viscosity
} SplitBatch;

KERNEL const SplitMetric *split_metric(const SplitBatch *batch, int node) {
  return metrics_at(batch->metrics, node);
}

// Whether each row of the metric lies along its own axis, and is constant along it.
KERNEL bool split_is_aligned(const SplitBatch *batch) {
  return cell_is(batch->metrics.kind, CELL_GRADED);
}

KERNEL Direction split_row(const SplitMetric *metric, bool aligned, int d) {
  const Vec *row = metric->rows[d];
  return (Direction){aligned ? d : ANY_AXIS, {row[0], row[1], row[2]}};
}

// a + factor b
KERNEL Direction split_add_row(Direction a, Vec factor, const Vec b[3]) {
  return (Direction){a.axis,
                     {a.v[0] + factor * b[0], a.v[1] + factor * b[1], a.v[2] + factor * b[2]}};
}

// Calls kernel(aligned, d, ...). For aligned cells both are constants.
#define WITH_DIRECTION(batch, d, kernel, ...)                                                      \
  (!split_is_aligned(batch) ? kernel(false, d, __VA_ARGS__)                                        \
   : (d) == 0               ? kernel(true, 0, __VA_ARGS__)                                         \
   : (d) == 1 || DIM == 2   ? kernel(true, 1, __VA_ARGS__)                                         \
                            : kernel(true, DIM - 1, __VA_ARGS__))

// volume.c. The first fills batch->viscous, and the second the nodes, clearing the sums.
void split_viscous_fluxes(const SplitBatch *batch);
void split_load_nodes(const SplitBatch *batch);
// Adds this share of the two-point fluxes to the sums.
void split_convect(const SplitBatch *batch, Vec share, Upcoming *upcoming);
// slope[COMPONENTS][nodes] from the sums and the viscous fluxes.
void split_slope(const SplitBatch *batch, Vec *slope);

// faces.c. A record has this many fields.
int split_record_fields(bool viscous, bool shocks);
void split_publish(const SplitBatch *batch, int face, Vec *record);
// Adds a face's terms to the sums and the viscous fluxes. Returns the neighbours' blends.
Vec split_face(const SplitBatch *batch, const Traces *traces, int face);

// subcells.c
void split_prepare_indicator(SplitForm *self);
// From a state at the Gauss-Lobatto points.
Vec split_blend(const SplitForm *self, LocalIndex batch, const Vec *state);
// Adds this share of the finite volumes' inner fluxes to the sums.
void split_subcells(const SplitBatch *batch, Vec share);

#endif
