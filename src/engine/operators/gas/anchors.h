// A polynomial can be held by its values at some of the q points of a rule, its anchors. Then only
// the few other points cost arithmetic: 3 of the 11 at degree 7, with the 3/2 rule.
#ifndef WHORL_ENGINE_OPERATORS_GAS_ANCHORS_H
#define WHORL_ENGINE_OPERATORS_GAS_ANCHORS_H

#include "engine/kernels/dimensions.h"
#include "engine/kernels/matrix.h"

// The n anchors lie symmetrically, so an odd number has one at 1/2. An even rule has no point
// there. That anchor is then a lodger: it is stored in the place of a point that stays a gap.
KERNEL bool anchor_lodges(int n, int q, int i) {
  return 2 * i + 1 == n && q % 2 == 0;
}

// The place of anchor i among the points. They are spread evenly, which keeps round-off small.
KERNEL int anchor_point(int n, int q, int i) {
  const int near = 2 * i < n ? i : n - 1 - i;
  const int point = (2 * near * (q - 1) + n - 1) / (2 * (n - 1));
  return 2 * i < n ? point : q - 1 - point;
}

// The number of points that are no anchors.
KERNEL int anchor_gaps(int n, int q) {
  return q - n + anchor_lodges(n, q, n / 2);
}

// The point of gap j.
KERNEL int anchor_gap(int n, int q, int j) {
  int point = j;
  UNROLL
  for (int i = 0; i < n; i++)
    point += !anchor_lodges(n, q, i) && anchor_point(n, q, i) <= point;
  return point;
}

// In these bases, an anchor has the weight that the rule gives its place.
typedef struct {
  const Basis *gauss;         // from the Gauss nodes to themselves
  const Basis *nodes;         // from them to the anchors
  const Basis *points;        // from the anchors to all points
  const Basis *gaps;          // to those that are no anchors; NULL if there are none
  const Basis *ends;          // to 0 and 1, each with weight 1
  Rule rules[2];              // the anchors and the gaps
  int places[MAX_POINTS + 1]; // of the anchors, then of the gaps
} Anchors;

// Computed once for each pair of sizes. They live as long as the process.
const Anchors *anchors_for(int n, int q);

#endif
