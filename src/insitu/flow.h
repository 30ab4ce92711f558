// The solver's state in the form that the plug-in asks for.
#ifndef WHORL_INSITU_FLOW_H
#define WHORL_INSITU_FLOW_H

#include "insitu/backend.h"
#include "insitu/insitu.h"
#include "insitu/join.h"

typedef struct {
  BackendFlow backend;
  const Mesh *mesh;
  Sampler *sampler;
  Joiner *joiner;                         // made when first needed
  SampleArray arrays[BACKEND_MAX_ARRAYS]; // which is which in backend.arrays
} Flow;

// Collective. The adaptor's time is added to *seconds. NULL on failure.
Flow *flow_create(const InSituSetup *setup, double *seconds, Error *error);
void flow_destroy(Flow *flow);

#endif
