#include "observers/locate.h"

#include <math.h>
#include <string.h>

#include "base/comm.h"
#include "base/exchange.h"

static int by_cell(const void *a, const void *b) {
  const Hit *left = a, *right = b;
  return left->cell != right->cell ? left->cell - right->cell : left->point - right->point;
}

// In this rank's cells alone. Each point is followed by stride - 3 other numbers.
static Located locate_here(Finder *finder, int count, const double *points, size_t stride) {
  List hits = {memory_resize(NULL, 1, sizeof(Hit)), 0, 1};
  int *shares = NEW(int, count);
  for (int point = 0; point < count; point++) {
    const size_t before = hits.count;
    finder_find(finder, points + stride * point, point, &hits);
    shares[point] = (int)(hits.count - before);
  }
  list_sort(&hits, sizeof(Hit), by_cell);
  return (Located){count, shares, hits.count, hits.items};
}

// Keeps the hits that are as near to their point as any on any rank, and counts them.
static void keep_nearest(Located *located, MPI_Comm comm) {
  SCOPED double *least = NEW(double, located->count);
  for (int point = 0; point < located->count; point++) {
    least[point] = INFINITY;
    located->shares[point] = 0;
  }
  for (size_t h = 0; h < located->hit_count; h++)
    least[located->hits[h].point] = fmin(least[located->hits[h].point], located->hits[h].distance);
  MPI_Allreduce(MPI_IN_PLACE, least, located->count, MPI_DOUBLE, MPI_MIN, comm);
  size_t kept = 0;
  for (size_t h = 0; h < located->hit_count; h++) {
    const Hit hit = located->hits[h];
    if (finder_is_nearest(&hit, least[hit.point])) {
      located->hits[kept++] = hit;
      located->shares[hit.point]++;
    }
  }
  located->hit_count = kept;
  MPI_Allreduce(MPI_IN_PLACE, located->shares, located->count, MPI_INT, MPI_SUM, comm);
}

void locate_line(const Point from, const Point to, int count, Point *points) {
  for (int p = 0; p < count; p++) {
    const double share = p > 0 ? (double)p / (count - 1) : 0;
    for (int d = 0; d < 3; d++)
      points[p][d] = from[d] + share * (to[d] - from[d]);
  }
}

Located locate_points(const Mesh *mesh, int count, const double *points) {
  Finder *finder = finder_create(finder_cells_of(mesh));
  Located located = locate_here(finder, count, points, 3);
  finder_destroy(finder);
  keep_nearest(&located, mesh->comm);
  return located;
}

void locate_release(void *data) {
  Located *located = data;
  free(located->shares);
  free(located->hits);
}

FieldList locate_primitives(const Solver *solver) {
  FieldList list = {0};
  for (int i = 0, count = engine_of(solver->mesh)->arrays(solver, NULL, list.items); i < count; i++)
    if (list.items[i]->columns[0]) {
      list.width += list.items[i]->components;
      list.items[list.count++] = list.items[i];
    }
  return list;
}

typedef struct {
  const Located *located;
  const FieldList *fields;
  int dimensions;
  Polynomials basis;
  double *out;
  const Solver *solver;
} PointValues;

// Interpolates at all the hits in a cell.
static void add_value(const PointValues *sums, const Hit *hit, const Field *field,
                      const double *nodal, double *out) {
  const Solver *solver = sums->solver;
  if (!solver->shocks || field->sign == SIGN_ANY) {
    finder_interpolate(sums->dimensions, &sums->basis, hit, field->components, nodal, out);
    return;
  }
  const double vacuum = field->sign == SIGN_PRESSURE ? -solver->reference_pressure : 0;
  double value = 0, least = INFINITY;
  finder_interpolate(sums->dimensions, &sums->basis, hit, 1, nodal, &value);
  for (int i = 0; i < points_in_cell(sums->dimensions, solver->degree + 1); i++)
    least = fmin(least, nodal[i]);
  *out += fmax(value, vacuum + KEPT_SHARE * (least - vacuum));
}

static void add_values(void *context, int cell, const double *const *values) {
  const PointValues *sums = context;
  const List hits = {sums->located->hits, .count = sums->located->hit_count};
  const Hit *all = hits.items;
  for (size_t h = list_search(&hits, sizeof(Hit), &(Hit){.cell = cell}, by_cell);
       h < hits.count && all[h].cell == cell; h++) {
    double *out = sums->out + (size_t)all[h].point * sums->fields->width;
    for (int f = 0; f < sums->fields->count; out += sums->fields->items[f++]->components)
      add_value(sums, &all[h], sums->fields->items[f], values[f], out);
  }
}

// Fills out[points][width] with the sums over this rank's hits.
static void sum_hits(const Located *located, const Solver *solver, const FieldList *fields,
                     double *out) {
  SCOPED bool *wanted = NEW(bool, solver->mesh->cell_count);
  for (size_t h = 0; h < located->hit_count; h++)
    wanted[located->hits[h].cell] = true;
  FieldQuery query = {solver, .wanted = wanted};
  for (int f = 0; f < fields->count; f++)
    query.fields[f] = fields->items[f]->name;
  PointValues sums = {located,
                      fields,
                      solver->mesh->dimensions,
                      polynomials_on(quadrature_gauss(solver->degree + 1)),
                      out,
                      solver};
  memset(out, 0, (size_t)located->count * fields->width * sizeof *out);
  engine_of(solver->mesh)->visit_cells(&query, add_values, &sums);
}

static void take_means(size_t count, int width, const int *shares, double *sums) {
  for (size_t p = 0; p < count; p++)
    for (int c = 0; c < width; c++, sums++)
      *sums = shares[p] > 0 ? *sums / shares[p] : NAN;
}

void locate_evaluate(const Located *located, const Solver *solver, const FieldList *fields,
                     double *out) {
  sum_hits(located, solver, fields, out);
  MPI_Allreduce(MPI_IN_PLACE, out, located->count * fields->width, MPI_DOUBLE, MPI_SUM,
                solver->mesh->comm);
  take_means(located->count, fields->width, located->shares, out);
}

// A question is a point, and then who asks. An answer has these numbers, and then the sums.
enum { ASKING_RANK = 3, ASKING_INDEX, QUESTION };
enum { ANSWER_INDEX, ANSWER_SHARES, ANSWER_DISTANCE, ANSWER_SIZE, ANSWER };

// Collective. Sends each point to the ranks whose cells' box holds it.
static double *ask(MPI_Comm comm, Bounds own, size_t count, const double *points, size_t *asked) {
  Exchange exchange = exchange_begin(comm, QUESTION);
  SCOPED Bounds *boxes = NEW(Bounds, exchange.ranks);
  MPI_Allgather(&own, 6, MPI_DOUBLE, boxes, 6, MPI_DOUBLE, comm);
  for (size_t p = 0; p < count; p++)
    for (int rank = 0; rank < exchange.ranks; rank++)
      exchange.counts[rank] += bounds_hold(&boxes[rank], points + 3 * p, 0);
  exchange_reserve(&exchange);
  for (size_t p = 0; p < count; p++)
    for (int rank = 0; rank < exchange.ranks; rank++)
      if (bounds_hold(&boxes[rank], points + 3 * p, 0)) {
        double *question = memcpy(exchange_next(&exchange, rank), points + 3 * p, sizeof(Point));
        question[ASKING_RANK] = exchange.rank;
        question[ASKING_INDEX] = (double)p;
      }
  return exchange_finish(&exchange, asked);
}

// Collective. Replies to the questions that have hits here.
static double *answer(const Solver *solver, const FieldList *fields, const Located *located,
                      const double *questions, size_t *answered) {
  const size_t width = fields->width;
  SCOPED double *sums = NEW(double, located->count *width);
  sum_hits(located, solver, fields, sums);
  SCOPED const Hit **hits = NEW(const Hit *, located->count);
  for (size_t h = 0; h < located->hit_count; h++)
    hits[located->hits[h].point] = &located->hits[h];
  Exchange exchange = exchange_begin(solver->mesh->comm, ANSWER + fields->width);
  for (size_t q = 0; q < (size_t)located->count; q++)
    exchange.counts[(int)questions[q * QUESTION + ASKING_RANK]] += hits[q] != NULL;
  exchange_reserve(&exchange);
  for (size_t q = 0; q < (size_t)located->count; q++) {
    if (!hits[q])
      continue;
    double *reply = exchange_next(&exchange, (int)questions[q * QUESTION + ASKING_RANK]);
    reply[ANSWER_INDEX] = questions[q * QUESTION + ASKING_INDEX];
    reply[ANSWER_SHARES] = located->shares[q];
    reply[ANSWER_DISTANCE] = hits[q]->distance;
    reply[ANSWER_SIZE] = hits[q]->cell_size;
    memcpy(reply + ANSWER, sums + q * width, width * sizeof *sums);
  }
  return exchange_finish(&exchange, answered);
}

// The mean of the nearest answers.
static void combine(size_t answered, const double *answers, int width, size_t count, double *out) {
  const size_t length = ANSWER + width;
  SCOPED double *least = NEW(double, count);
  SCOPED int *shares = NEW(int, count);
  for (size_t p = 0; p < count; p++)
    least[p] = INFINITY;
  for (const double *reply = answers; reply < answers + answered * length; reply += length)
    least[(size_t)reply[ANSWER_INDEX]] =
        fmin(least[(size_t)reply[ANSWER_INDEX]], reply[ANSWER_DISTANCE]);
  memset(out, 0, count * width * sizeof *out);
  for (const double *reply = answers; reply < answers + answered * length; reply += length) {
    const size_t p = (size_t)reply[ANSWER_INDEX];
    const Hit hit = {.distance = reply[ANSWER_DISTANCE], .cell_size = reply[ANSWER_SIZE]};
    if (!finder_is_nearest(&hit, least[p]))
      continue;
    shares[p] += (int)reply[ANSWER_SHARES];
    for (int c = 0; c < width; c++)
      out[p * width + c] += reply[ANSWER + c];
  }
  take_means(count, width, shares, out);
}

// In rounds, which bound the memory and keep counts within MPI's integers.
void locate_sample(const Solver *solver, const FieldList *fields, size_t count,
                   const double *points, double *out) {
  MPI_Comm comm = solver->mesh->comm;
  const size_t round = 1024 + (1 << 20) / comm_size(comm);
  Finder *finder = finder_create(finder_cells_of(solver->mesh));
  for (size_t done = 0, now; !comm_all(comm, done == count); done += now) {
    now = count - done < round ? count - done : round;
    size_t asked, answered;
    SCOPED double *questions = ask(comm, finder_bounds(finder), now, points + 3 * done, &asked);
    Located located = locate_here(finder, (int)asked, questions, QUESTION);
    SCOPED double *answers = answer(solver, fields, &located, questions, &answered);
    locate_release(&located);
    combine(answered, answers, fields->width, now, out + done * fields->width);
  }
  finder_destroy(finder);
}
