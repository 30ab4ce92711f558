// Sums over the ranks that share a node, with messages to few of them.
//
// The ranks are the leaves of a binary tree, and the sums grow with its branches: in each round, a
// rank adds what the other half of its branch has summed so far. Any rank there that holds the node
// can tell it that, so it asks those with which it shares the most. Ranks that touch along an edge
// or at a corner then exchange nothing, and a brick sends 6 messages for its 26 neighbours.
#ifndef WHORL_ENGINE_SOLVERS_MULTIGRID_RELAY_H
#define WHORL_ENGINE_SOLVERS_MULTIGRID_RELAY_H

#include "mesh/forest/numbering.h"

typedef struct Relay Relay;

// All but the second are collective.
Relay *relay_create(const Numbering *numbering);
void relay_destroy(Relay *relay);

// Together these replace each of values[numbering->count] by its sum over the ranks that hold the
// node, who all get the same bits. The first messages travel between the two calls.
void relay_start(Relay *relay, const float *values);
void relay_finish(Relay *relay, float *values);

#endif
