// The metric terms that the Laplacian needs, in either precision. None includes quadrature weights.
#ifndef WHORL_LINEAR_COEFFICIENTS_H
#define WHORL_LINEAR_COEFFICIENTS_H

#include <stdlib.h>

#include "linear/packs.h"
#include "linear/shelf.h"
#include "linear/tables.h"

// The symmetric matrix det J * J^-1 J^-T.
enum { XX, YY, ZZ, XY, XZ, YZ, CELL_TERMS };

// On a face, area * du/dn is NORMAL times the outward reference derivative, plus FIRST and SECOND
// times those along the face's coordinates. PENALTY is area * sigma.
enum { NORMAL, FIRST, SECOND, PENALTY, FACE_TERMS };

typedef struct Coefficients {
  const Space *space;
  const Tables *tables; // its n may be below the space's
  bool has_faces;
  LocalIndex batch_count;
  Shelf shelf;
} Coefficients;

// One batch's terms. A batch that is not curved has a single point per cell and face.
typedef struct {
  CellKind kind;
  int stride;               // 1 on a curved batch, else 0
  const Pack *determinants; // [point]
  const Pack *cell;         // [point][CELL_TERMS]
  const Pack *faces;        // [FACES][point][FACE_TERMS]
  int face_length;
} Terms;

// Faces come only at the space's own n.
Coefficients *coefficients_create_double(const Space *space, int n, bool has_faces);
Coefficients *coefficients_create_single(const Space *space, int n, bool has_faces);

static inline void coefficients_destroy(Coefficients *coefficients) {
  if (!coefficients)
    return;
  shelf_destroy(&coefficients->shelf);
  free(coefficients);
}

static inline Terms coefficients_at(const Coefficients *coefficients, LocalIndex batch) {
  const CellKind kind = coefficients->space->kinds[pack_last(coefficients->space, batch)];
  const int n = kind == CELL_CURVED ? coefficients->tables->n : 1;
  const Pack *first = shelf_at(&coefficients->shelf, batch);
  return (Terms){.kind = kind,
                 .stride = kind == CELL_CURVED,
                 .determinants = first,
                 .cell = first + n * n * n,
                 .faces = first + n * n * n * (1 + CELL_TERMS),
                 .face_length = n * n * FACE_TERMS};
}

#endif
