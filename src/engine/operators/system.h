// A symmetric operator, as its kernels in both precisions.
#ifndef WHORL_ENGINE_OPERATORS_SYSTEM_H
#define WHORL_ENGINE_OPERATORS_SYSTEM_H

#include "engine/faces/traces.h"
#include "engine/geometry/packs.h"

// A system's kernels in one precision. `in` and `out` are one batch's Pack[components][nodes], and
// never the same array. In single precision, batches are those of engine/geometry/packs.h.
typedef struct {
  void *context;
  int points, fields; // of a record, as in TraceHooks
  void (*publish)(void *context, LocalIndex batch, int face, const void *in, void *record);
  // out = A in, in weak form: the mass matrix is part of A, and A is symmetric.
  void (*apply)(void *context, LocalIndex batch, const Traces *traces, const void *in, void *out);
  // out = P in, with P symmetric and near the inverse of A.
  void (*precondition)(void *context, LocalIndex batch, const void *in, void *out);
} CellKernels;

typedef struct {
  const Space *space;
  int components;
  CellKernels full, single;
  double single_scale; // the operator over that of the `single` kernels
} System;

// A right side: a field, or else a way to make its batches while the guess is in cache.
typedef struct {
  const Vec *field;
  void *context;
  void (*begin)(void *context, LocalIndex batch); // may be NULL; may still change the guess
  const Vec *(*make)(void *context, LocalIndex batch);
} Right;

// A pass of the operator in double precision.
typedef struct {
  const Vec *in;
  Right right;         // if given, the result is the residual
  Vec *out;            // the whole result, or one batch of it if `rounded` takes the result
  HalfSingle *rounded; // the residual times `scale`, in single-precision batches
  double scale;
  double squares[2]; // of this rank's residual and right side
  const System *system;
} SystemPass;

// Both are collective. The second gives out = A in.
void system_pass(SystemPass *pass);
static inline void system_apply(const System *system, const Vec *in, Vec *out) {
  system_pass(&(SystemPass){.system = system, .in = in, .out = out});
}

#endif
