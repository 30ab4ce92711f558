#include "engine/operators/system.h"

static void prepare(void *context, LocalIndex batch) {
  const SystemPass *pass = context;
  if (pass->right.begin)
    pass->right.begin(pass->right.context, batch);
}

static void publish(void *context, LocalIndex batch, int face, void *record) {
  const SystemPass *pass = context;
  const CellKernels *kernels = &pass->system->full;
  const int length = pass->system->components * pass->system->space->nodes;
  kernels->publish(kernels->context, batch, face, pass->in + (size_t)batch * length, record);
}

static void round_batch(const SystemPass *pass, LocalIndex batch, const Vec *residual) {
  const int length = pass->system->components * pass->system->space->nodes;
  HalfSingle *halves = pass->rounded + (size_t)(batch / 2) * 2 * length + batch % 2;
  const double scale = pass->scale;
  for (int i = 0; i < length; i++)
    halves[2 * i] = __builtin_convertvector(scale * residual[i], HalfSingle);
  if (batch % 2 == 0 && batch + 1 == pass->system->space->batch_count)
    for (int i = 0; i < length; i++)
      halves[2 * i + 1] = halves[2 * i][LANES - 1] - (HalfSingle){0};
}

static void visit(void *context, LocalIndex batch, const Traces *traces) {
  SystemPass *pass = context;
  const CellKernels *kernels = &pass->system->full;
  const int length = pass->system->components * pass->system->space->nodes;
  const size_t start = (size_t)batch * length;
  Vec *out = pass->rounded ? pass->out : pass->out + start;
  kernels->apply(kernels->context, batch, traces, pass->in + start, out);
  const Right *given = &pass->right;
  if (!given->field && !given->make)
    return;
  const Vec *right = given->field ? given->field + start : given->make(given->context, batch);
  Vec residual_squared = {0}, right_squared = {0};
  for (int i = 0; i < length; i++) {
    const Vec residual = right[i] - out[i];
    residual_squared += residual * residual;
    right_squared += right[i] * right[i];
    out[i] = residual;
  }
  pass->squares[0] += pack_sum(pass->system->space, batch, residual_squared);
  pass->squares[1] += pack_sum(pass->system->space, batch, right_squared);
  if (pass->rounded)
    round_batch(pass, batch, out);
}

void system_pass(SystemPass *pass) {
  const System *system = pass->system;
  const TraceHooks hooks = {system->full.points, system->full.fields, prepare, publish, visit};
  traces_pass(system->space->plan, &hooks, pass);
}
