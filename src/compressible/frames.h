// The metric terms that the operator reads, in the order in which it reads them.
#ifndef WHORL_COMPRESSIBLE_FRAMES_H
#define WHORL_COMPRESSIBLE_FRAMES_H

#include "compressible/sweeps.h"
#include "dg/space.h"

// At one quadrature point.
typedef struct {
  // det J times the gradient of the reference coordinate of each derivative slot. On a face the
  // first is a normal as long as the area element, pointing where its coordinate grows.
  Vec rows[3][3];
  Vec inverse_determinant;
} Frame;

// At one node.
typedef struct {
  Vec inverse_determinant;
  Vec reach; // the mean of |grad xi_j|, which is 1 / h on a cube
} NodeFrame;

typedef struct {
  const Space *space;
  int q;
  LocalIndex first_curved; // batches before it have one frame per face, and one for the cell
  Frame *points;           // for each batch the six faces, then the cell
  NodeFrame *nodes;
  double reach_squared; // the largest mean of |grad xi_j|^2, over all ranks
} Frames;

// Collective.
Frames frames_create(const Space *space, int q);
void frames_destroy(Frames *frames);

// From one point's frame to the next, and likewise for nodes.
static inline int frames_stride(const Frames *frames, LocalIndex batch) {
  return batch >= frames->first_curved;
}

static inline size_t frames_offset(const Frames *frames, LocalIndex batch, int flat, int curved) {
  const LocalIndex flat_batches = batch < frames->first_curved ? batch : frames->first_curved;
  return (size_t)flat_batches * flat + (size_t)(batch - flat_batches) * curved;
}

// The frames on a face, or with face == FACES those in the cell.
static inline Frame *frames_at(const Frames *frames, LocalIndex batch, int face) {
  const int plane = frames->q * frames->q;
  return frames->points + frames_offset(frames, batch, FACES + 1, (FACES + frames->q) * plane) +
         face * (frames_stride(frames, batch) ? plane : 1);
}

static inline NodeFrame *frames_at_nodes(const Frames *frames, LocalIndex batch) {
  return frames->nodes + frames_offset(frames, batch, 1, frames->space->nodes);
}

#endif
