// Sends records of doubles from every rank to any other: begin, fill in the counts, reserve, write
// each record where exchange_next says, and finish.
#ifndef WHORL_BASE_EXCHANGE_H
#define WHORL_BASE_EXCHANGE_H

#include <mpi.h>
#include <stddef.h>

#include "base/list.h"

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  int length;  // of a record
  int *counts; // [ranks] records for each rank
  int *starts; // [ranks] where its next record goes
  double *records;
} Exchange;

Exchange exchange_begin(MPI_Comm comm, int length);
void exchange_reserve(Exchange *exchange);

static inline double *exchange_next(Exchange *exchange, int rank) {
  return exchange->records + (size_t)exchange->starts[rank]++ * exchange->length;
}

// Collective. Releases the exchange's arrays, and returns the `count` records for this rank, by
// ascending sender and in the order written. Release them with free().
double *exchange_finish(Exchange *exchange, size_t *count);

// Collective. Takes over a list of records of this length, and gives every rank those of all, by
// ascending rank.
List exchange_gather(MPI_Comm comm, List own, int length);

// Records that are spread over the ranks. Each starts with its key, an int64_t that is not
// negative.
typedef struct {
  MPI_Comm comm;
  const List *own; // by ascending key
  size_t size;     // of a record: a multiple of eight bytes
  int (*holder)(const void *context, int64_t key);
  const void *context;
} Directory;

// Collective. Completes records[count], which have their keys, a megabyte at a time. The key of
// one that its holder lacks is inverted, bit by bit.
void exchange_fetch(const Directory *directory, size_t count, void *records);

#endif
