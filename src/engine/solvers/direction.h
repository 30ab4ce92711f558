// A step of conjugate gradients with one reduction.
//
// The operator is applied to z = P r before the direction is known, as by Chronopoulos and Gear.
// The step and the norm of the next residual then follow from dot products that are known already.
// r is the residual, w = A z, p the last direction and q = A p.
#ifndef WHORL_ENGINE_SOLVERS_DIRECTION_H
#define WHORL_ENGINE_SOLVERS_DIRECTION_H

#include "engine/geometry/packs.h"

enum { RR, RZ, RW, ZW, WW, RQ, ZQ, WQ, QQ, DIRECTION_SUMS };

// p = z + beta p, and then x += alpha p.
typedef struct {
  double alpha, beta;
  double energy; // p . q, which is 0 before the first step
  double change; // of the residual's square
} SearchDirection;

// Adds one batch's products to sums[DIRECTION_SUMS]. The first step has no q.
KERNEL void direction_add_products(const Space *space, LocalIndex batch, int length, bool first,
                                   const Pack *const rzwq[4], double *sums) {
  const Pack *r = rzwq[0], *z = rzwq[1], *w = rzwq[2], *q = rzwq[3];
  Pack own[DIRECTION_SUMS] = {{0}};
  for (int i = 0; i < length; i++) {
    own[RR] += r[i] * r[i];
    own[RZ] += r[i] * z[i];
    own[RW] += r[i] * w[i];
    own[ZW] += z[i] * w[i];
    own[WW] += w[i] * w[i];
    if (first)
      continue;
    own[RQ] += r[i] * q[i];
    own[ZQ] += z[i] * q[i];
    own[WQ] += w[i] * q[i];
    own[QQ] += q[i] * q[i];
  }
  const int count = first ? RQ : DIRECTION_SUMS;
  UNROLL
  for (int s = 0; s < count; s++)
    sums[s] += pack_sum(space, batch, own[s]);
}

// The one that is conjugate to the last, from the sums over all ranks.
static inline SearchDirection direction_next(SearchDirection last, const double *sums) {
  const double beta = last.energy == 0 ? 0 : -sums[ZQ] / last.energy;
  const double energy = sums[ZW] + beta * sums[ZQ], alpha = sums[RZ] / energy;
  // |r - alpha (w + beta q)|^2 - |r|^2
  const double change = alpha * (alpha * (sums[WW] + beta * (2 * sums[WQ] + beta * sums[QQ])) -
                                 2 * (sums[RW] + beta * sums[RQ]));
  return (SearchDirection){alpha, beta, energy, change};
}

#endif
