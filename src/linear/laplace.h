// The operator mass * M + diffusion * A, where A is the symmetric interior penalty Laplacian.
#ifndef WHORL_LINEAR_LAPLACE_H
#define WHORL_LINEAR_LAPLACE_H

#include "linear/cg.h"

// Slip needs three components: no normal part, and no normal derivative of the tangential part.
typedef enum { CONDITION_NEUMANN, CONDITION_DIRICHLET, CONDITION_SLIP } Condition;

typedef struct {
  double mass, diffusion;
} Factors;

typedef struct Sip Sip;

typedef struct {
  const Space *space;
  int components;        // 1 or 3
  Condition *conditions; // [mesh->boundary_count]
  Factors factors;       // may change at any time; {0, 1} at first
  struct Coefficients *full_terms, *single_terms;
  Sip *full, *single;
} Laplace;

// Copies conditions[mesh->boundary_count]. The space must outlive the operator.
Laplace *laplace_create(const Space *space, int components, const Condition *conditions);
void laplace_destroy(Laplace *laplace);

// The kernels in both precisions, without a preconditioner. Their context is their Sip.
System laplace_system(const Laplace *laplace);

// Collective. Both fields are Vec[batch][components][nodes].
void laplace_apply(const Laplace *laplace, const Vec *in, Vec *out);

// Boundary data at the space's face points, as Vec[boundary face][components][n^2]. Each is read
// only in the lanes with its condition, and NULL stands for zero.
typedef struct {
  const Vec *values;      // Dirichlet
  const Vec *derivatives; // Neumann, along the outward normal
} LaplaceData;

// right += scale * (<2 sigma v - dv/dn, values> + <v, derivatives>). The scale is usually the
// diffusion factor.
void laplace_add_data(const Laplace *laplace, LaplaceData data, double scale, Vec *right);

#endif
