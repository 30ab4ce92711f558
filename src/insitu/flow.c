#include "insitu/flow.h"

#include "base/memory.h"

_Static_assert((int)SAMPLE_ARRAYS <= (int)BACKEND_MAX_ARRAYS, "the plug-in must hold every array");

static void fill_points(void *context, double *points) {
  const Flow *flow = context;
  sampler_points(flow->sampler, points);
}

static void fill_arrays(void *context, double *const *values) {
  const Flow *flow = context;
  double *arrays[SAMPLE_ARRAYS] = {0};
  for (int a = 0; a < flow->backend.array_count; a++)
    arrays[flow->arrays[a]] = values[a];
  sampler_fields(flow->sampler, arrays);
}

static const Joiner *joiner_of(Flow *flow) {
  if (!flow->joiner)
    flow->joiner = joiner_create(flow->mesh, flow->backend.degree);
  return flow->joiner;
}

static void join_array(void *context, int components, double *values) {
  joiner_apply(joiner_of(context), components, values);
}

static void find_twins(void *context, const double *points, int32_t *first) {
  joiner_twins(joiner_of(context), points, first);
}

Flow *flow_create(const InSituSetup *setup, double *seconds, Error *error) {
  const Mesh *mesh = setup->solver->space->mesh;
  const int degree = setup->setup->catalyst.degree;
  if (((double)mesh->cell_count + mesh->ghost_count) * pow(degree + 1, 3) > INT32_MAX)
    case_record_error(setup->setup, "catalyst", "degree", error,
                      "a rank would hold over 2^31 nodes. Lower the degree, or use more ranks");
  if (!error_agree(error, mesh->comm))
    return NULL;
  Flow *flow = NEW(Flow, 1);
  flow->mesh = mesh;
  flow->sampler = sampler_create(setup->solver, setup->means, degree);
  flow->backend = (BackendFlow){.context = flow,
                                .cell_count = mesh->cell_count,
                                .degree = degree,
                                .node_index = sample_node_index,
                                .points = fill_points,
                                .sample = fill_arrays,
                                .join = join_array,
                                .twins = find_twins,
                                .seconds = seconds};
  for (SampleArray array = 0; array < SAMPLE_ARRAYS; array++)
    if (sampler_offers(flow->sampler, array)) {
      const int index = flow->backend.array_count++;
      flow->arrays[index] = array;
      flow->backend.arrays[index] = (BackendArray){sample_name(array), sample_components(array)};
    }
  return flow;
}

void flow_destroy(Flow *flow) {
  if (!flow)
    return;
  joiner_destroy(flow->joiner);
  sampler_destroy(flow->sampler);
  free(flow);
}
