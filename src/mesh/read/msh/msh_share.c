// Shares a Gmsh file out among the ranks, while rank 0 reads it.
#include <string.h>

#include "base/comm.h"
#include "base/exchange.h"
#include "base/hash.h"
#include "mesh/read/msh/msh_reader.h"

// A record of a batch starts with a cell's family or with NODE, and the count of the words after.
enum { NODE = -1, NODE_WORDS = sizeof(MshNode) / sizeof(int64_t), BATCH_WORDS = 1 << 16 };

static int node_holder(const void *ranks, int64_t tag) {
  return (int)(hash_mix(tag) % *(const int *)ranks);
}

static void broadcast_list(List *list, size_t size, MPI_Comm comm) {
  MPI_Bcast(&list->count, sizeof list->count, MPI_BYTE, 0, comm);
  if (list->count > list->room)
    *list = (List){memory_resize(list->items, list->count, size), list->count, list->count};
  MPI_Datatype item;
  MPI_Type_contiguous((int)size, MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Bcast(list->items, (int)list->count, item, 0, comm);
  MPI_Type_free(&item);
}

static void take_cell(MshTally *tally, int corners, const int64_t *words, int64_t count, int rank,
                      int ranks) {
  const bool held = msh_cell_holder(ranks, tally->cells.count / (1 + corners)) == rank;
  for (int i = 0; i <= corners; i++)
    LIST_ADD(&tally->cells, int64_t) = words[i];
  for (int i = 1; held && i < count; i++)
    LIST_ADD(&tally->held, MshNode) = (MshNode){.tag = words[i]};
}

// Collective. Each rank takes its part of rank 0's batch. False for an empty one, which is the
// last.
static bool share_batch(Msh *msh, List *batch) {
  broadcast_list(batch, sizeof(int64_t), msh->comm);
  const int rank = comm_rank(msh->comm), ranks = comm_size(msh->comm);
  const size_t count = batch->count;
  for (size_t at = 0; at < count;) {
    const int64_t *record = (const int64_t *)batch->items + at, *words = record + 2;
    if (record[0] != NODE)
      take_cell(&msh->tallies[record[0]], msh_node_count((Family)record[0], 1), words, record[1],
                rank, ranks);
    else if (node_holder(&ranks, words[0]) == rank)
      memcpy(list_extend(&msh->own_nodes, sizeof(MshNode)), words, sizeof(MshNode));
    at += 2 + record[1];
  }
  batch->count = 0;
  return count > 0;
}

static void hand_on(MshReader *reader, int kind, int64_t tag, const int64_t *words, int count) {
  if (reader->batch.count >= BATCH_WORDS)
    share_batch(reader->msh, &reader->batch);
  LIST_ADD(&reader->batch, int64_t) = kind;
  LIST_ADD(&reader->batch, int64_t) = 1 + count;
  LIST_ADD(&reader->batch, int64_t) = tag;
  for (int i = 0; i < count; i++)
    LIST_ADD(&reader->batch, int64_t) = words[i];
}

void msh_hand_on_node(MshReader *reader, MshNode node) {
  int64_t words[NODE_WORDS - 1];
  memcpy(words, node.position, sizeof words);
  hand_on(reader, NODE, node.tag, words, NODE_WORDS - 1);
}

void msh_hand_on_cell(MshReader *reader, ElementType type, int64_t tag, const int64_t *nodes) {
  hand_on(reader, type.family, tag, nodes, type.nodes);
}

void msh_drop_cells(MshTally *tally) {
  free(tally->cells.items);
  free(tally->held.items);
  tally->cells = tally->held = (List){0};
}

// All that is not a node or a cell.
static void share_rest(Msh *msh) {
  Msh read = *msh;
  MPI_Bcast(&read, sizeof read, MPI_BYTE, 0, msh->comm);
  msh->major_version = read.major_version;
  msh->dimensions = read.dimensions;
  msh->last_tag = read.last_tag;
  for (Family family = 0; family < FAMILY_COUNT; family++) {
    MshTally *tally = &msh->tallies[family];
    read.tallies[family].cells = tally->cells;
    read.tallies[family].held = tally->held;
    *tally = read.tallies[family];
    if (msh_family_dimensions(family) != msh->dimensions)
      msh_drop_cells(tally);
  }
  broadcast_list(&msh->quads, sizeof(MshQuad), msh->comm);
  broadcast_list(&msh->surfaces, sizeof(MshSurface), msh->comm);
  broadcast_list(&msh->members, sizeof(MshMember), msh->comm);
  broadcast_list(&msh->names, sizeof(MshName), msh->comm);
  broadcast_list(&msh->links, sizeof(MshLink), msh->comm);
  broadcast_list(&msh->rim_links, sizeof(MshLink), msh->comm);
  broadcast_list(&msh->pairs, sizeof(MshPair), msh->comm);
}

bool msh_agree(int64_t place, MPI_Comm comm, Error *error) {
  int64_t first = error->status == STATUS_OK ? INT64_MAX : place;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT64_T, MPI_MIN, comm);
  if (place != first)
    error->status = STATUS_OK;
  return error_agree(error, comm);
}

// A node may be listed twice, but only at one position.
static bool sort_nodes(const char *path, Msh *msh, Error *error) {
  list_sort(&msh->own_nodes, sizeof(MshNode), list_compare_keys);
  const MshNode *nodes = msh->own_nodes.items;
  int64_t tag = 0;
  for (size_t i = 1; i < msh->own_nodes.count && error->status == STATUS_OK; i++) {
    tag = nodes[i].tag;
    if (tag == nodes[i - 1].tag && point_distance(nodes[i].position, nodes[i - 1].position) > 0)
      error_record(error, STATUS_INPUT,
                   "%s: node %lld is defined twice, at " POINT_FORMAT " and at " POINT_FORMAT
                   "; the file is damaged, so save the mesh again",
                   path, (long long)tag, POINT_VALUES(nodes[i - 1].position),
                   POINT_VALUES(nodes[i].position));
  }
  return msh_agree(tag, msh->comm, error);
}

// Own nodes that all ranks need.
typedef struct {
  const List *own;
  int rank, ranks;
  bool *taken; // [own->count]
  List nodes;
} Offer;

static void offer_nodes(Offer *offer, const int64_t *tags, int count) {
  for (int i = 0; i < count; i++) {
    const MshNode *node = node_holder(&offer->ranks, tags[i]) == offer->rank
                              ? list_find(offer->own, sizeof *node, tags[i])
                              : NULL;
    bool *taken = node ? &offer->taken[node - (const MshNode *)offer->own->items] : NULL;
    if (!taken || *taken)
      continue;
    *taken = true;
    LIST_ADD(&offer->nodes, MshNode) = *node;
  }
}

static void gather_corners(Msh *msh) {
  SCOPED bool *taken = NEW(bool, msh->own_nodes.count);
  Offer offer = {&msh->own_nodes, comm_rank(msh->comm), comm_size(msh->comm), .taken = taken};
  for (Family family = FAMILY_TRIANGLE; family < FAMILY_COUNT; family++) {
    const MshTally *tally = &msh->tallies[family];
    const int corners = msh_node_count(family, 1);
    offer_nodes(&offer, &tally->first_node, tally->count > 0);
    for (size_t at = 1; at < tally->cells.count; at += 1 + corners)
      offer_nodes(&offer, (const int64_t *)tally->cells.items + at, corners);
  }
  for (size_t i = 0; i < msh->quads.count; i++)
    offer_nodes(&offer, ((const MshQuad *)msh->quads.items)[i].corners, 4);
  for (size_t i = 0; i < msh->pairs.count; i++) {
    const MshPair *pair = (const MshPair *)msh->pairs.items + i;
    offer_nodes(&offer, (int64_t[]){pair->copy, pair->original}, 2);
  }
  msh->nodes = exchange_gather(msh->comm, offer.nodes, NODE_WORDS);
  list_sort(&msh->nodes, sizeof(MshNode), list_compare_keys);
}

bool msh_read(const char *path, FILE *stream, MPI_Comm comm, Msh *msh, Error *error) {
  *msh = (Msh){.comm = comm};
  MshReader reader = {.msh = msh};
  if (comm_rank(comm) == 0)
    msh_parse(path, stream, &reader, error);
  while (share_batch(msh, &reader.batch))
    continue;
  free(reader.batch.items);
  if (!error_agree(error, comm) || !sort_nodes(path, msh, error))
    return false;
  share_rest(msh);
  gather_corners(msh);
  return true;
}

static bool locate_family(const Msh *msh, const MshTally *tally, Error *error) {
  const int rank = comm_rank(msh->comm), ranks = comm_size(msh->comm);
  MshNode *nodes = tally->held.items;
  exchange_fetch(&(Directory){msh->comm, &msh->own_nodes, sizeof *nodes, node_holder, &ranks},
                 tally->held.count, nodes);
  size_t i = 0;
  while (i < tally->held.count && nodes[i].tag >= 0)
    i++;
  const size_t cell = i / tally->type.nodes * ranks + rank; // as msh_cell_holder deals them
  const int64_t *cells = tally->cells.items;
  if (i < tally->held.count)
    error_record(error, STATUS_INPUT,
                 "element %lld refers to node %lld, which the file does not define; the "
                 "file is damaged, so save the mesh again",
                 (long long)cells[cell * (1 + msh_node_count(tally->type.family, 1))],
                 ~(long long)nodes[i].tag);
  return msh_agree((int64_t)cell, msh->comm, error);
}

bool msh_locate_nodes(Msh *msh, Error *error) {
  for (const MshTally *tally = msh->tallies; tally < msh->tallies + FAMILY_COUNT; tally++)
    if (tally->cells.count > 0 && !locate_family(msh, tally, error))
      return false;
  free(msh->own_nodes.items);
  msh->own_nodes = (List){0};
  return true;
}

int64_t msh_find_node(const Msh *msh, int64_t tag) {
  const MshNode *nodes = msh->nodes.items;
  // Most files of order 1 number their nodes from 1 without gaps.
  if (tag >= 1 && (size_t)tag <= msh->nodes.count && nodes[tag - 1].tag == tag)
    return tag - 1;
  const MshNode *found = list_find(&msh->nodes, sizeof(MshNode), tag);
  return found ? found - nodes : -1;
}

void msh_destroy(Msh *msh) {
  for (Family family = 0; family < FAMILY_COUNT; family++)
    msh_drop_cells(&msh->tallies[family]);
  free(msh->own_nodes.items);
  free(msh->nodes.items);
  free(msh->middles.items);
  free(msh->quads.items);
  free(msh->surfaces.items);
  free(msh->members.items);
  free(msh->names.items);
  free(msh->links.items);
  free(msh->rim_links.items);
  free(msh->pairs.items);
}
