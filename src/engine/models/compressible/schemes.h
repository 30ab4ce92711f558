// Explicit Runge-Kutta schemes, all brought into one form that needs a single pass per stage.
#ifndef WHORL_ENGINE_MODELS_COMPRESSIBLE_SCHEMES_H
#define WHORL_ENGINE_MODELS_COMPRESSIBLE_SCHEMES_H

#include "case/settings.h"
#include "engine/kernels/simd.h"

enum { MAX_STAGES = 9, MAX_REGISTERS = 8 };

// The linear combination kept * R + state * U + slope * dt L(U), with R a register.
typedef struct {
  double kept, state, slope;
} Blend;

typedef struct {
  int target; // the register R that takes the result
  Blend blend;
} Assignment;

// The registers are assigned first. U then becomes `next`, whose R is the last one assigned.
typedef struct {
  double time; // as a share of the step
  int count;
  Assignment assignments[MAX_REGISTERS];
  Blend next;
} RungeKuttaStage;

// No register carries anything from one step to the next.
typedef struct {
  int order, stage_count, register_count;
  double courant, diffusion; // the defaults
  RungeKuttaStage stages[MAX_STAGES];
} Scheme;

Scheme scheme_create(SchemeKind kind);

// Adds a last register, in which a step leaves the error of an embedded solution of one order less.
void scheme_embed(Scheme *scheme);

// A part of the fields that a stage changes, each of `length` vectors.
typedef struct {
  Vec *state;
  Vec *registers[MAX_REGISTERS];
  int length;
} StageFields;

void stage_apply(const RungeKuttaStage *stage, double step, const Vec *slope,
                 const StageFields *fields);

#endif
