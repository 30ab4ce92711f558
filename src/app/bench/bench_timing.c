#include "app/bench/bench_timing.h"

#include <math.h>

#include "base/comm.h"
#include "base/memory.h"
#include "base/tags.h"
#include "base/timer.h"
#include "engine/engine.h"

enum { FEWEST_RUNS = 3, MOST_RUNS = 4096 };

static double clock_now(const BenchOptions *options) {
  if (!options->cpu_time)
    return timer_now();
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int compare_times(const void *left, const void *right) {
  const double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

double bench_time(const BenchOptions *options, void (*run)(void *), void *context) {
  double times[MOST_RUNS], total = 0;
  int count = 0;
  run(context);
  MPI_Barrier(MPI_COMM_WORLD);
  while (count < FEWEST_RUNS || (count < MOST_RUNS && total < options->seconds)) {
    const double start = clock_now(options);
    run(context);
    const double time = clock_now(options) - start;
    MPI_Allreduce(&time, &times[count], 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    total += times[count++];
  }
  qsort(times, (size_t)count, sizeof *times, compare_times);
  return times[count / 2];
}

static void multiply_and_add(void *flops) {
  *(double *)flops = engine->multiply_add();
}

typedef struct {
  size_t length;
  double *x, *y;
} Streams;

static void stream(void *context) {
  const Streams *streams = context;
  engine->stream(streams->length, streams->x, streams->y);
}

// A machine's ranks share 512 MB, but each takes at least 64 MB, which outgrows its share of cache.
static size_t stream_length(void) {
  MPI_Comm machine = comm_machine(MPI_COMM_WORLD);
  int ranks = comm_size(machine);
  MPI_Comm_free(&machine);
  MPI_Allreduce(MPI_IN_PLACE, &ranks, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  return ((size_t)256 << 20) / (size_t)(ranks < 8 ? ranks : 8) / sizeof(double);
}

BenchLimits bench_limits(const BenchOptions *options) {
  BenchLimits limits;
  const double seconds = bench_time(options, multiply_and_add, &limits.flops);
  limits.flops /= seconds;
  const size_t length = stream_length();
  Streams streams = {length, NEW(double, length), NEW(double, length)};
  limits.bytes = 3.0 * (double)(length * sizeof(double)) / bench_time(options, stream, &streams);
  free(streams.x);
  free(streams.y);
  return limits;
}

// A run repeats them, so that it matters little which rank starts first.
enum { SMALL_REPEATS = 32, LARGE_REPEATS = 4, LARGE_LENGTH = 1 << 15 };

typedef struct {
  MPI_Comm comm; // with each machine's ranks in a row
  int repeats, length;
  double *outgoing, *incoming;
} Messages;

static void send_half_way_round(void *context) {
  const Messages *messages = context;
  const int rank = comm_rank(messages->comm), ranks = comm_size(messages->comm);
  for (int i = 0; i < messages->repeats; i++)
    MPI_Sendrecv(messages->outgoing, messages->length, MPI_DOUBLE, (rank + ranks / 2) % ranks,
                 BENCH_TAG, messages->incoming, messages->length, MPI_DOUBLE,
                 (rank + ranks - ranks / 2) % ranks, BENCH_TAG, messages->comm, MPI_STATUS_IGNORE);
}

static void reduce(void *context) {
  const Messages *messages = context;
  for (int i = 0; i < messages->repeats; i++)
    MPI_Allreduce(messages->outgoing, messages->incoming, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

BenchNetwork bench_network(const BenchOptions *options) {
  MPI_Comm machine = comm_machine(MPI_COMM_WORLD);
  BenchNetwork network = {comm_rank(machine) == 0, NAN, NAN, NAN};
  int leader = comm_rank(MPI_COMM_WORLD);
  MPI_Bcast(&leader, 1, MPI_INT, 0, machine);
  MPI_Comm_free(&machine);
  MPI_Allreduce(MPI_IN_PLACE, &network.machines, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  if (comm_size(MPI_COMM_WORLD) == 1)
    return network;
  SCOPED double *outgoing = NEW(double, LARGE_LENGTH), *incoming = NEW(double, LARGE_LENGTH);
  Messages messages = {MPI_COMM_NULL, SMALL_REPEATS, 1, outgoing, incoming};
  MPI_Comm_split(MPI_COMM_WORLD, 0, leader, &messages.comm);
  network.latency = bench_time(options, send_half_way_round, &messages) / SMALL_REPEATS;
  network.reduction = bench_time(options, reduce, &messages) / SMALL_REPEATS;
  messages.repeats = LARGE_REPEATS;
  messages.length = LARGE_LENGTH;
  network.bytes = (double)sizeof(double) * LARGE_LENGTH * LARGE_REPEATS /
                  bench_time(options, send_half_way_round, &messages);
  MPI_Comm_free(&messages.comm);
  return network;
}
