#include "app/bench/scaling.h"

#include <math.h>

#include "app/console.h"
#include "mesh/mesh.h"

// What the busiest rank does in a step, with 16^3 nodes of degree 3 and six neighbours.
static const struct {
  double bytes, messages, collectives;
} COUNTS[] = {[MODEL_INCOMPRESSIBLE] = {0.35e6, 231, 11}, [MODEL_COMPRESSIBLE] = {1.35e6, 42, 4}};
static const double COUNTED_SURFACE = 6 * 16 * 16;

// Per node along a face. The weak form of a gas sends values at its quadrature points.
static double trace_points(const Case *setup, int degree, QuadratureKind rule) {
  const bool gas = setup->flow.model == MODEL_COMPRESSIBLE;
  return gas ? space_quadrature_points(degree, rule) / (degree + 1.0) : 1;
}

static double cell_nodes(const Case *setup) {
  return points_in_cell(setup->mesh.dimensions, setup->space.degree + 1);
}

// On ranks that each have a cube or a square of so many nodes.
static double waiting_time(const Case *setup, const ScalingFigures *figures, double nodes,
                           double ranks) {
  const Model model = setup->flow.model;
  const double d = setup->mesh.dimensions, neighbours = fmin(2 * d, ranks - 1);
  const QuadratureKind rule =
      setup->compressible.form == GAS_WEAK ? setup->space.quadrature : QUADRATURE_STANDARD;
  const double surface =
      2 * d * pow(nodes, 1 - 1 / d) * pow(trace_points(setup, setup->space.degree, rule), d - 1);
  const double counted = COUNTED_SURFACE * pow(trace_points(setup, 3, QUADRATURE_THREE_HALVES), 2);
  return COUNTS[model].messages / 6 * neighbours * figures->latency +
         COUNTS[model].bytes * surface / counted / figures->bandwidth +
         COUNTS[model].collectives * log2(ranks) * figures->reduction;
}

// The most ranks that spend this share of a step on useful work.
static double most_ranks(const Case *setup, double cells, const ScalingFigures *figures,
                         double share) {
  const double work = figures->work * setup->mesh.dimensions / 3 * cell_nodes(setup);
  double each = CELL_GROUP; // of the cells
  while (each < cells) {
    const double ranks = ceil(cells / each);
    const double step = each * work + waiting_time(setup, figures, each * cell_nodes(setup), ranks);
    if (cells * work >= share * ranks * step)
      return ranks;
    each = CELL_GROUP * ceil(1.01 * each / CELL_GROUP);
  }
  return 1;
}

void scaling_advise(const Case *setup, double cells, const ScalingFigures *figures) {
  const double thrifty = most_ranks(setup, cells, figures, 0.8);
  const double hasty = most_ranks(setup, cells, figures, 0.5);
  const double nodes = cells * cell_nodes(setup);
  console_say("ranks = up to %.15g at 80%% efficiency (%.0f nodes each), or %.15g at 50%% (%.0f)",
              thrifty, nodes / thrifty, hasty, nodes / hasty);
  console_say("  That is a model, not a measurement of this case. It takes");
  console_say("  %.3g ns of work per node and step: %s;",
              1e9 * figures->work * setup->mesh.dimensions / 3, figures->work_source.text);
  console_say("  %.3g us per message, %.3g GB/s, and %.3g us per level of a reduction: %s.",
              1e6 * figures->latency, figures->bandwidth / 1e9, 1e6 * figures->reduction,
              figures->network_source.text);
}
