#include "app/bench/bench_output.h"

#include <math.h>

#include "app/console.h"

typedef struct {
  double nodes;
  double ns_per_node; // times the rank count
  double unknowns_per_second;
  double arithmetic_share, bandwidth_share;
} Rates;

static Rates rates_of(const BenchResults *results, const BenchRow *row) {
  const double nodes = pow((double)row->problem.cells * (row->problem.degree + 1), 3);
  const double per_node = row->seconds * results->ranks / nodes;
  return (Rates){.nodes = nodes,
                 .ns_per_node = 1e9 * per_node,
                 .unknowns_per_second = nodes * row->workload.unknowns / row->seconds,
                 .arithmetic_share = row->workload.flops / per_node / results->limits.flops,
                 .bandwidth_share = row->workload.bytes / per_node / results->limits.bytes};
}

void bench_print_heading(const BenchResults *results) {
  console_say("%d rank%s, %s, %s time. Limits per rank: %.1f GFLOP/s, %.1f GB/s.", results->ranks,
              results->ranks == 1 ? "" : "s", engine->set, results->cpu_time ? "CPU" : "wall",
              results->limits.flops / 1e9, results->limits.bytes / 1e9);
  const BenchNetwork *network = &results->network;
  if (results->ranks > 1)
    console_say("Between ranks, on %d machine%s: latency %.3g us, %.3g GB/s per rank, a reduction "
                "%.3g us.",
                network->machines, network->machines == 1 ? "" : "s", 1e6 * network->latency,
                network->bytes / 1e9, 1e6 * network->reduction);
  console_say(
      "ns/node is core-nanoseconds per node for one application; for a gas, one Runge-Kutta "
      "stage.\nThe halo is what a rank sends meanwhile.\n");
  console_say("%-14s %-11s %-6s %6s %-12s %6s %8s %10s %9s %6s %8s %5s", "model", "operator",
              "mesh", "degree", "rule", "cells", "ns/node", "unknowns/s", "flops", "memory",
              "halo kB", "msgs");
}

void bench_print_row(const BenchResults *results, const BenchRow *row) {
  const BenchProblem *problem = &row->problem;
  const Rates rates = rates_of(results, row);
  char arithmetic[32] = "uncounted";
  if (isfinite(rates.arithmetic_share))
    snprintf(arithmetic, sizeof arithmetic, "%.0f%%", 100 * rates.arithmetic_share);
  console_say("%-14s %-11s %-6s %6d %-12s %4d^3 %8.1f %10.3g %9s %5.0f%% %8.0f %5.3g",
              case_model_words[problem->model], row->workload.name, bench_mesh_words[problem->mesh],
              problem->degree, case_quadrature_words[problem->rule], problem->cells,
              rates.ns_per_node, rates.unknowns_per_second, arithmetic, 100 * rates.bandwidth_share,
              row->halo_bytes / 1e3, row->halo_messages);
}

static void write_row(const BenchResults *results, const BenchRow *row, FILE *stream) {
  const BenchProblem *problem = &row->problem;
  const Rates rates = rates_of(results, row);
  const struct {
    const char *name;
    double value;
  } numbers[] = {{"degree", problem->degree},
                 {"cells", problem->cells},
                 {"nodes", rates.nodes},
                 {"seconds", row->seconds},
                 {"ns_per_node", rates.ns_per_node},
                 {"unknowns_per_second", rates.unknowns_per_second},
                 {"flops_per_node", row->workload.flops},
                 {"bytes_per_node", row->workload.bytes},
                 {"arithmetic_share", rates.arithmetic_share},
                 {"bandwidth_share", rates.bandwidth_share},
                 {"halo_bytes", row->halo_bytes},
                 {"halo_messages", row->halo_messages}};
  fprintf(stream,
          "    {\"model\": \"%s\", \"operator\": \"%s\", \"mesh\": \"%s\", \"rule\": \"%s\"",
          case_model_words[problem->model], row->workload.name, bench_mesh_words[problem->mesh],
          case_quadrature_words[problem->rule]);
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
    if (isfinite(numbers[i].value))
      fprintf(stream, ", \"%s\": %.12g", numbers[i].name, numbers[i].value);
    else
      fprintf(stream, ", \"%s\": null", numbers[i].name);
  }
  fputc('}', stream);
}

void bench_write_json(const BenchResults *results, FILE *stream) {
  fprintf(stream, "{\n  \"ranks\": %d,\n  \"simd\": \"%s\",\n  \"clock\": \"%s\",\n",
          results->ranks, engine->set, results->cpu_time ? "cpu" : "wall");
  fprintf(stream, "  \"flops_per_second\": %.6g,\n  \"bytes_per_second\": %.6g,\n",
          results->limits.flops, results->limits.bytes);
  const BenchNetwork *network = &results->network;
  if (results->ranks > 1)
    fprintf(stream,
            "  \"network\": {\"machines\": %d, \"latency_seconds\": %.6g, \"bytes_per_second\": "
            "%.6g, \"reduction_seconds\": %.6g},\n",
            network->machines, network->latency, network->bytes, network->reduction);
  else
    fputs("  \"network\": null,\n", stream);
  fputs("  \"rows\": [\n", stream);
  for (int i = 0; i < results->row_count; i++) {
    write_row(results, &results->rows[i], stream);
    fputs(i + 1 < results->row_count ? ",\n" : "\n", stream);
  }
  fputs("  ]\n}\n", stream);
}
