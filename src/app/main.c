// The program: finds the command, starts MPI if that needs it, and turns an error into a status.
#include <p8est.h>
#include <string.h>
#include <unistd.h>

#include "app/actions.h"
#include "app/bench.h"
#include "app/console.h"
#include "app/control.h"
#include "app/report.h"
#include "base/memory.h"
#include "base/simd.h"
#include "input/keys.h"
#include "output/checkpoint.h"

static bool action_keys(const Arguments *arguments, Error *error) {
  (void)arguments;
  (void)error;
  keys_print(stdout);
  return true;
}

// A command has an action, or reads the words after its name itself once they are checked.
typedef struct {
  const char *name;
  bool parallel;
  bool (*action)(const Arguments *arguments, Error *error);
  bool (*entry)(int argc, char **argv, Error *error);
} Handler;

static const Handler HANDLERS[] = {
    {"run", true, .action = action_run},        {"check", true, .action = action_check},
    {"render", true, .action = action_render},  {"bench", true, .entry = bench_main},
    {"attach", false, .action = action_attach}, {"detach", false, .action = action_detach},
    {"stop", false, .action = action_stop},     {"report", false, .entry = report_run},
    {"keys", false, .action = action_keys},
};

static const Handler *find_handler(const char *name) {
  for (size_t i = 0; i < sizeof HANDLERS / sizeof *HANDLERS; i++)
    if (strcmp(HANDLERS[i].name, name) == 0)
      return &HANDLERS[i];
  return NULL;
}

// As the launcher tells it, before MPI has started. NULL without a launcher.
static const char *launched_rank_text(void) {
  static const char *const NAMES[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
  for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++) {
    const char *value = getenv(NAMES[i]);
    if (value)
      return value;
  }
  return NULL;
}

static int launched_rank(void) {
  const char *text = launched_rank_text();
  return text ? (int)strtol(text, NULL, 10) : 0;
}

// Ranks tend to run out together. The others hold back, so that rank 0 ends the job with one
// message.
static void run_out_of_memory(size_t bytes) {
  for (unsigned left = launched_rank() ? 5 : 0; left > 0;)
    left = sleep(left);
  Error error = {0};
  error_record(&error, STATUS_SYSTEM,
               "out of memory, with %s in use and %s more needed. Use fewer cells, a lower "
               "degree, or more machines",
               console_bytes((double)memory_peak()).text, console_bytes((double)bytes).text);
  console_abort(&error);
}

// Without mpirun, Open MPI would start a daemon that only spawning needs. Processes that do without
// it would share one scratch folder, which the first to end removes under the others.
static void isolate_process(void) {
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  const char *base = getenv("TMPDIR");
  char *folder = memory_format("%s/ompi.whorl.%ld.%ld", base && *base ? base : "/tmp",
                               (long)getuid(), (long)getpid());
  setenv("OMPI_MCA_orte_top_session_dir", folder, 0);
  free(folder);
}

static void start_mpi(void) {
  checkpoint_prepare();
  if (!launched_rank_text())
    isolate_process();
  // Its search for graphics cards would knock at every X display, and print each refusal.
  setenv("HWLOC_COMPONENTS", "-gl", 0);
  int provided, rank;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  console_start(rank);
  sc_set_log_defaults(NULL, NULL, SC_LP_SILENT);
}

static bool is_help(const char *word) {
  return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

// Prints the help or the version if the words ask for that.
static bool answer_question(int argc, char **argv) {
  const bool silent = launched_rank() != 0;
  if (argc > 1 && strcmp(argv[1], "--version") == 0) {
    console_say("whorl %s (%s)", PACKAGE_VERSION, SIMD_NAME);
    return true;
  }
  const bool by_name = argc > 1 && strcmp(argv[1], "help") == 0;
  bool asked = by_name;
  for (int i = 1; i < argc; i++)
    asked = asked || is_help(argv[i]);
  if (asked && !silent)
    commands_print_help(commands_find(argv[by_name && argc > 2 ? 2 : 1]), stdout);
  return asked;
}

static const Handler *understand(int argc, char **argv, Arguments *arguments, Error *error) {
  const Command *command = argc > 1 ? commands_find(argv[1]) : NULL;
  if (argc < 2)
    error_record(error, STATUS_INPUT,
                 "give a command, as in `whorl run taylor_green`. `whorl --help` lists them");
  else if (!command)
    error_record(error, STATUS_INPUT, "unknown command '%s'. `whorl --help` lists them", argv[1]);
  else if (arguments_parse(command, argc - 2, argv + 2, arguments, error))
    return find_handler(command->name);
  return NULL;
}

static void perform(const Handler *handler, const Arguments *arguments, int argc, char **argv,
                    Error *error) {
  if (handler->action == action_run)
    control_catch_signals();
  if (handler->parallel)
    start_mpi();
  if (handler->action)
    handler->action(arguments, error);
  else
    handler->entry(argc - 2, argv + 2, error);
}

int main(int argc, char **argv) {
  const int rank = launched_rank();
  console_start(rank);
  memory_on_failure(run_out_of_memory);
  if (answer_question(argc, argv))
    return STATUS_OK;
  Error error = {0};
  Arguments arguments = {0};
  const Handler *handler = understand(argc, argv, &arguments, &error);
  const bool parallel = handler && handler->parallel;
  // Without MPI, the other ranks leave all to rank 0: a failure of theirs would get it killed.
  const bool idle = !parallel && rank != 0;
  if (handler && !idle)
    perform(handler, &arguments, argc, argv, &error);
  arguments_free(&arguments);
  if (error.status != STATUS_OK)
    console_error(&error);
  if (parallel)
    MPI_Finalize();
  return idle ? STATUS_OK : (int)error.status;
}
