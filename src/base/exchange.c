#include "base/exchange.h"

#include "base/comm.h"
#include "base/memory.h"

enum { FETCH_BYTES = 1 << 20 };

// Fills starts[ranks] and returns the total.
static size_t accumulate(const int *counts, int ranks, int *starts) {
  int total = 0;
  for (int rank = 0; rank < ranks; rank++) {
    starts[rank] = total;
    total += counts[rank];
  }
  return total;
}

Exchange exchange_begin(MPI_Comm comm, int length) {
  Exchange exchange = {comm, comm_rank(comm), comm_size(comm), .length = length};
  exchange.counts = NEW(int, exchange.ranks);
  exchange.starts = NEW(int, exchange.ranks);
  return exchange;
}

void exchange_reserve(Exchange *exchange) {
  const size_t total = accumulate(exchange->counts, exchange->ranks, exchange->starts);
  exchange->records = NEW(double, total * exchange->length);
}

double *exchange_finish(Exchange *exchange, size_t *count) {
  SCOPED int *counts = NEW(int, exchange->ranks), *starts = NEW(int, exchange->ranks);
  MPI_Alltoall(exchange->counts, 1, MPI_INT, counts, 1, MPI_INT, exchange->comm);
  accumulate(exchange->counts, exchange->ranks, exchange->starts);
  *count = accumulate(counts, exchange->ranks, starts);
  double *received = NEW(double, *count * exchange->length);
  MPI_Datatype record;
  MPI_Type_contiguous(exchange->length, MPI_DOUBLE, &record);
  MPI_Type_commit(&record);
  MPI_Alltoallv(exchange->records, exchange->counts, exchange->starts, record, received, counts,
                starts, record, exchange->comm);
  MPI_Type_free(&record);
  free(exchange->counts);
  free(exchange->starts);
  free(exchange->records);
  return received;
}

List exchange_gather(MPI_Comm comm, List own, int length) {
  const int ranks = comm_size(comm), count = (int)own.count * length;
  SCOPED int *counts = NEW(int, ranks), *starts = NEW(int, ranks);
  MPI_Allgather(&count, 1, MPI_INT, counts, 1, MPI_INT, comm);
  const size_t total = accumulate(counts, ranks, starts);
  const List all = {memory_resize(NULL, total + 1, sizeof(double)), total / length, total / length};
  MPI_Allgatherv(own.items, count, MPI_DOUBLE, all.items, counts, starts, MPI_DOUBLE, comm);
  free(own.items);
  return all;
}

typedef struct {
  int64_t key, rank;
} KeyRequest;

// Takes over the requests. The answers come by ascending holder, and in the order of asking.
static double *answer(const Directory *directory, Exchange *asking) {
  size_t count;
  SCOPED KeyRequest *requests = (KeyRequest *)exchange_finish(asking, &count);
  Exchange answering = exchange_begin(directory->comm, (int)(directory->size / sizeof(double)));
  for (size_t i = 0; i < count; i++)
    answering.counts[requests[i].rank]++;
  exchange_reserve(&answering);
  for (size_t i = 0; i < count; i++) {
    const void *found = list_find(directory->own, directory->size, requests[i].key);
    memcpy(exchange_next(&answering, (int)requests[i].rank),
           found ? found : &(int64_t){~requests[i].key}, found ? directory->size : sizeof(int64_t));
  }
  return exchange_finish(&answering, &count);
}

static void fetch_some(const Directory *directory, size_t count, char *records) {
  const size_t size = directory->size;
  Exchange asking = exchange_begin(directory->comm, sizeof(KeyRequest) / sizeof(double));
  SCOPED int *holders = NEW(int, count), *places = NEW(int, count);
  for (size_t i = 0; i < count; i++) {
    holders[i] = directory->holder(directory->context, *(const int64_t *)(records + i * size));
    asking.counts[holders[i]]++;
  }
  exchange_reserve(&asking);
  for (size_t i = 0; i < count; i++) {
    places[i] = asking.starts[holders[i]];
    const KeyRequest request = {*(const int64_t *)(records + i * size), asking.rank};
    memcpy(exchange_next(&asking, holders[i]), &request, sizeof request);
  }
  SCOPED char *answers = (char *)answer(directory, &asking);
  for (size_t i = 0; i < count; i++)
    memcpy(records + i * size, answers + places[i] * size, size);
}

void exchange_fetch(const Directory *directory, size_t count, void *records) {
  const size_t most = FETCH_BYTES / directory->size + 1;
  for (size_t done = 0, now; !comm_all(directory->comm, done == count); done += now) {
    now = count - done < most ? count - done : most;
    fetch_some(directory, now, (char *)records + done * directory->size);
  }
}
