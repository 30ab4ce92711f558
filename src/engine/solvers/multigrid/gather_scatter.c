#include "engine/solvers/multigrid/gather_scatter.h"

#include "base/memory.h"
#include "engine/kernels/tensor.h"

// A node that needs work, with its first copy.
typedef struct {
  int kind, copies;
  uint32_t offset;
  LocalIndex node;
} ListedNode;

// Within a group, nodes come in the order of memory.
static int compare_entries(const void *left, const void *right) {
  const ListedNode *a = left, *b = right;
  if (a->kind != b->kind)
    return a->kind - b->kind;
  if (a->copies != b->copies)
    return a->copies - b->copies;
  return (a->offset > b->offset) - (a->offset < b->offset);
}

static void find_fixed(GatherScatter *assembly, const Mesh *mesh, const Condition *conditions) {
  const Numbering *numbering = assembly->numbering;
  const int n = numbering->degree + 1;
  for (LocalIndex cell = 0; cell < mesh->cell_count; cell++)
    for (int face = 0; face < SIDES; face++) {
      const int boundary = mesh->faces[cell][face].boundary;
      if (boundary < 0 || conditions[boundary] == CONDITION_NEUMANN)
        continue;
      const Strides s = tensor_strides(n, face / 2);
      const LocalIndex *nodes =
          numbering->cell_nodes + (size_t)cell * cell_points(n) + face % 2 * (n - 1) * s.normal;
      for (int q = 0; q < face_points(n); q++)
        assembly->sums[nodes[q % n * s.first + q / n * s.second]] = 1;
    }
  relay_start(assembly->relay, assembly->sums);
  relay_finish(assembly->relay, assembly->sums);
  for (LocalIndex node = 0; node < numbering->count; node++)
    assembly->fixed[node] = assembly->sums[node] > 0;
}

// Fills entries[numbering->count], drops those that need no work, and sorts the rest.
static LocalIndex list_entries(const GatherScatter *assembly, const Space *space, int nodes,
                               ListedNode *entries) {
  const Numbering *numbering = assembly->numbering;
  for (LocalIndex place = 0; place < space->mesh->cell_count; place++)
    for (int point = 0; point < nodes; point++) {
      ListedNode *entry =
          &entries[numbering->cell_nodes[(size_t)space->cells[place] * nodes + point]];
      const uint32_t offset = (uint32_t)gather_scatter_offset(place, nodes, point);
      if (entry->copies++ == 0 || offset < entry->offset)
        entry->offset = offset;
    }
  for (LocalIndex node = 0; node < numbering->count; node++)
    assembly->sums[node] = 1;
  relay_start(assembly->relay, assembly->sums);
  relay_finish(assembly->relay, assembly->sums);
  LocalIndex count = 0;
  for (LocalIndex node = 0; node < numbering->count; node++) {
    ListedNode entry = entries[node];
    entry.node = node;
    entry.kind = assembly->fixed[node]      ? NODES_FIXED
                 : assembly->sums[node] > 1 ? NODES_SHARED
                                            : NODES_LOCAL;
    if (entry.kind != NODES_LOCAL || entry.copies > 1)
      entries[count++] = entry;
  }
  qsort(entries, (size_t)count, sizeof *entries, compare_entries);
  return count;
}

static bool starts_group(const ListedNode *entries, LocalIndex i) {
  return i == 0 || entries[i].kind != entries[i - 1].kind ||
         entries[i].copies != entries[i - 1].copies;
}

// Notes in next[node] where each listed node's offsets go.
static void lay_out_groups(GatherScatter *assembly, const ListedNode *entries, LocalIndex count,
                           uint32_t **next) {
  size_t copies = 0, shared = 0;
  for (LocalIndex i = 0; i < count; i++) {
    assembly->group_count += starts_group(entries, i);
    copies += (size_t)entries[i].copies;
    shared += entries[i].kind == NODES_SHARED;
  }
  assembly->groups = NEW(NodeGroup, assembly->group_count);
  uint32_t *offsets = assembly->offsets = NEW(uint32_t, copies);
  LocalIndex *nodes = assembly->nodes = NEW(LocalIndex, shared);
  for (LocalIndex i = 0, group = -1; i < count; i++) {
    if (starts_group(entries, i))
      assembly->groups[++group] =
          (NodeGroup){entries[i].kind, entries[i].copies, 0, offsets, nodes};
    assembly->groups[group].count++;
    next[entries[i].node] = offsets;
    offsets += entries[i].copies;
    if (entries[i].kind == NODES_SHARED)
      *nodes++ = entries[i].node;
  }
}

GatherScatter *gather_scatter_create(const Space *space, int n, const Condition *conditions) {
  GatherScatter *assembly = NEW(GatherScatter, 1);
  const Numbering *numbering = assembly->numbering = numbering_create(space->mesh, n - 1);
  const int nodes = cell_points(n);
  assembly->relay = relay_create(numbering);
  assembly->fixed = NEW(bool, numbering->count);
  assembly->sums = NEW(float, numbering->count);
  find_fixed(assembly, space->mesh, conditions);
  ListedNode *entries = NEW(ListedNode, numbering->count);
  uint32_t **next = NEW(uint32_t *, numbering->count);
  lay_out_groups(assembly, entries, list_entries(assembly, space, nodes, entries), next);
  for (LocalIndex place = 0; place < space->mesh->cell_count; place++)
    for (int point = 0; point < nodes; point++) {
      const LocalIndex node = numbering->cell_nodes[(size_t)space->cells[place] * nodes + point];
      if (next[node])
        *next[node]++ = (uint32_t)gather_scatter_offset(place, nodes, point);
    }
  free(next);
  free(entries);
  return assembly;
}

void gather_scatter_destroy(GatherScatter *assembly) {
  if (!assembly)
    return;
  relay_destroy(assembly->relay);
  numbering_destroy(assembly->numbering);
  free(assembly->fixed);
  free(assembly->groups);
  free(assembly->offsets);
  free(assembly->nodes);
  free(assembly->sums);
  free(assembly);
}

KERNEL float sum_copies(int copies, const uint32_t *offsets, const float *values) {
  float sum = values[offsets[0]];
#pragma GCC unroll 8
  for (int c = 1; c < copies; c++)
    sum += values[offsets[c]];
  return sum;
}

KERNEL void set_copies(int copies, const uint32_t *offsets, float value, float *values) {
#pragma GCC unroll 8
  for (int c = 0; c < copies; c++)
    values[offsets[c]] = value;
}

KERNEL void sum_nodes(int copies, const NodeGroup *group, float *values) {
  const uint32_t *offsets = group->offsets;
  for (LocalIndex i = 0; i < group->count; i++, offsets += copies)
    set_copies(copies, offsets, sum_copies(copies, offsets, values), values);
}

static void sum_local(const NodeGroup *group, float *values) {
  if (group->copies == 2)
    sum_nodes(2, group, values);
  else if (group->copies == 4)
    sum_nodes(4, group, values);
  else if (group->copies == 8)
    sum_nodes(8, group, values);
  else
    sum_nodes(group->copies, group, values);
}

void gather_scatter_sum(const GatherScatter *assembly, VecSingle *field) {
  float *values = (float *)field;
  const NodeGroup *end = assembly->groups + assembly->group_count;
  for (const NodeGroup *group = assembly->groups; group < end; group++)
    for (LocalIndex i = 0; group->kind == NODES_SHARED && i < group->count; i++)
      assembly->sums[group->nodes[i]] =
          sum_copies(group->copies, group->offsets + (size_t)i * group->copies, values);
  relay_start(assembly->relay, assembly->sums);
  for (const NodeGroup *group = assembly->groups; group < end; group++) {
    if (group->kind == NODES_LOCAL)
      sum_local(group, values);
    for (size_t i = 0; group->kind == NODES_FIXED && i < (size_t)group->count * group->copies; i++)
      values[group->offsets[i]] = 0;
  }
  relay_finish(assembly->relay, assembly->sums);
  for (const NodeGroup *group = assembly->groups; group < end; group++)
    for (LocalIndex i = 0; group->kind == NODES_SHARED && i < group->count; i++)
      set_copies(group->copies, group->offsets + (size_t)i * group->copies,
                 assembly->sums[group->nodes[i]], values);
}
