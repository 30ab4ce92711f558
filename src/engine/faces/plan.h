// The schedule by which batches hand traces to their neighbours; engine/faces/traces.h runs it.
//
// Each face of each batch writes one record of traces into a slot of a pool, just before it is
// first needed, and the slot is reused after its last reader. The pool therefore holds only the
// front between finished and waiting batches. Records to and from other ranks are further slots.
#ifndef WHORL_ENGINE_FACES_PLAN_H
#define WHORL_ENGINE_FACES_PLAN_H

#include <stddef.h>

#include "engine/kernels/dimensions.h"
#include "mesh/mesh.h"

// Lanes are moved as 32-bit words, so that one gather serves both precisions.
enum { WORDS = SIMD_BYTES / 4 };

// A record that supplies some lanes of a gather.
typedef struct {
  int32_t slot;
  uint16_t words;      // bit w is set if word w of the result comes from here
  uint8_t orientation; // of the reader's face, as in mesh_face_point
} Source;

// How to assemble one record from the lanes of others.
typedef struct {
  uint8_t pick[WORDS];      // for each word of the result, the word of its source
  uint8_t source_of[WORDS]; // and which of the sources that is
  int32_t first_source, source_count;
  // Whether one or two sources with the reader's orientation can be blended before they are picked
  // from, as no word is wanted from both; and the words of the blend that are the second's.
  bool blends;
  uint16_t second;
} LaneGather;

typedef enum {
  ACTION_PREPARE, // the first touch of a batch
  ACTION_PUBLISH,
  ACTION_SEND,    // all records for other ranks are published
  ACTION_RECEIVE, // the next batch needs other ranks' records
  ACTION_VISIT
} ActionKind;

typedef struct {
  LocalIndex batch;
  uint8_t kind, face;
} Action;

// Equally many records go to a neighbouring rank and come from it.
typedef struct {
  int rank;
  int first_record, record_count;
} TracePeer;

typedef struct {
  MPI_Comm comm;
  int lanes;
  LocalIndex batch_count;
  int32_t *slots;      // [batch_count][SIDES] where each face's own record lies
  LaneGather *gathers; // [batch_count][SIDES], then [halo_records] for what is sent
  Source *sources;
  size_t action_count;
  Action *actions;
  int peer_count;
  TracePeer *peers;
  MPI_Request *requests; // [2][peer_count] receives, then sends
  // The pool: halo_records received ones, halo_records to send, then the reusable slots.
  int halo_records, slot_count;
  Vec *pool;
  size_t pool_length;
} FacePlan;

// For batches of `lanes` consecutive cells[mesh->cell_count]: LANES, or SINGLE_LANES for single
// precision, where a batch spans two others. Spare lanes copy the last cell in either case.
FacePlan *plan_create(const Mesh *mesh, const LocalIndex *cells, int lanes);
void plan_destroy(FacePlan *plan);

#endif
