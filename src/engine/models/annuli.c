#include "engine/models/annuli.h"

#include <math.h>
#include <string.h>

#include "base/exchange.h"
#include "base/memory.h"

// The nearest radius out to which a ring holds a whole face. Infinite if there is none.
static double next_edge(int total, const double *extents, double inner) {
  double edge = INFINITY;
  for (int i = 0; i < total; i += 2)
    if (extents[i + 1] > inner && extents[i] >= inner - 1e-6 * (extents[i + 1] - extents[i]))
      edge = fmin(edge, extents[i + 1]);
  return edge;
}

Annuli annuli_create(MPI_Comm comm, int faces, const double *extents, int terms) {
  double *own = memcpy(NEW(double, 2 * (size_t)faces), extents, 2 * sizeof *own * faces);
  const List gathered = exchange_gather(comm, (List){own, (size_t)faces, (size_t)faces}, 2);
  SCOPED double *all = gathered.items;
  const int total = 2 * (int)gathered.count;
  Annuli self = {comm, .terms = terms < ANNULUS_TERMS ? terms : ANNULUS_TERMS};
  double inner = INFINITY, rim = 0;
  for (int i = 0; i < total; i++) {
    inner = fmin(inner, all[i]);
    rim = fmax(rim, all[i]);
  }
  for (double edge; isfinite(edge = next_edge(total, all, inner)); inner = edge)
    APPEND(self.rings, self.count) = (Annulus){.inner = inner, .outer = edge};
  if (self.count > 0)
    self.rings[self.count - 1].outer = rim;
  self.moments = NEW(double, (size_t)self.count *self.terms);
  return self;
}

void annuli_release(Annuli *self) {
  free(self->rings);
  free(self->moments);
}

AnnulusPlace annuli_place(const Annuli *self, double radius) {
  int index = 0;
  while (index + 1 < self->count && radius > self->rings[index].outer)
    index++;
  const Annulus *ring = &self->rings[index];
  const double across = (2 * radius - ring->inner - ring->outer) / (ring->outer - ring->inner);
  return (AnnulusPlace){index, fmax(across, -1), radius};
}

// The functions that are fitted to the swirl: the radius times the powers of the coordinate.
static void shapes_at(const Annuli *self, const AnnulusPlace *place, double shapes[ANNULUS_TERMS]) {
  shapes[0] = place->radius;
  for (int i = 1; i < self->terms; i++)
    shapes[i] = shapes[i - 1] * place->across;
}

void annuli_weigh(Annuli *self, const AnnulusPlace *place, double area) {
  double shapes[ANNULUS_TERMS];
  shapes_at(self, place, shapes);
  for (int i = 0; i < self->terms; i++)
    for (int j = 0; j <= i; j++)
      self->rings[place->ring].gram[i][j] += area * shapes[i] * shapes[j];
}

// A power that the points cannot tell from the lower ones gets an infinite pivot, and drops out.
void annuli_factor(Annuli *self) {
  for (Annulus *ring = self->rings; ring < self->rings + self->count; ring++) {
    double(*gram)[ANNULUS_TERMS] = ring->gram;
    MPI_Allreduce(MPI_IN_PLACE, gram, ANNULUS_TERMS * ANNULUS_TERMS, MPI_DOUBLE, MPI_SUM,
                  self->comm);
    for (int i = 0; i < self->terms; i++)
      for (int j = 0; j <= i; j++) {
        double rest = gram[i][j];
        for (int k = 0; k < j; k++)
          rest -= gram[i][k] * gram[j][k];
        gram[i][j] = j < i ? rest / gram[j][j] : rest > 1e-7 * gram[i][i] ? sqrt(rest) : INFINITY;
      }
  }
}

void annuli_sample(Annuli *self, const AnnulusPlace *place, double area, double swirl) {
  double shapes[ANNULUS_TERMS];
  shapes_at(self, place, shapes);
  for (int i = 0; i < self->terms; i++)
    self->moments[place->ring * self->terms + i] += area * swirl * shapes[i];
}

static void solve(const Annulus *ring, int terms, double *x) {
  for (int i = 0; i < terms; i++) {
    for (int k = 0; k < i; k++)
      x[i] -= ring->gram[i][k] * x[k];
    x[i] /= ring->gram[i][i];
  }
  for (int i = terms - 1; i >= 0; i--) {
    for (int k = i + 1; k < terms; k++)
      x[i] -= ring->gram[k][i] * x[k];
    x[i] /= ring->gram[i][i];
  }
}

// Integrates dp/dr = omega^2 r, from the rim inwards.
void annuli_balance(Annuli *self) {
  const int terms = self->terms;
  MPI_Allreduce(MPI_IN_PLACE, self->moments, self->count * terms, MPI_DOUBLE, MPI_SUM, self->comm);
  double outside = 0;
  for (int index = self->count - 1; index >= 0; index--) {
    Annulus *ring = &self->rings[index];
    double *omega = self->moments + (size_t)index * terms;
    solve(ring, terms, omega);
    const double half = (ring->outer - ring->inner) / 2, middle = ring->inner + half;
    memset(ring->pressure, 0, sizeof ring->pressure);
    for (int i = 0; i < terms; i++)
      for (int j = 0; j < terms; j++) {
        ring->pressure[i + j + 1] += omega[i] * omega[j] * half * middle / (i + j + 1);
        ring->pressure[i + j + 2] += omega[i] * omega[j] * half * half / (i + j + 2);
      }
    ring->pressure[0] = outside - annuli_pressure(self, &(AnnulusPlace){index, .across = 1});
    outside = annuli_pressure(self, &(AnnulusPlace){index, .across = -1});
  }
  memset(self->moments, 0, (size_t)self->count * terms * sizeof *self->moments);
}

double annuli_pressure(const Annuli *self, const AnnulusPlace *place) {
  double sum = 0;
  for (int i = 2 * self->terms; i >= 0; i--)
    sum = sum * place->across + self->rings[place->ring].pressure[i];
  return sum;
}
