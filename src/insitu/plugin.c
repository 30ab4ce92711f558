#include "insitu/plugin.h"

#include <dlfcn.h>
#include <fenv.h>
#include <signal.h>
#include <string.h>

#include "base/memory.h"
#include "base/timer.h"
#include "insitu/display.h"
#include "output/files.h"
#include "output/resources.h"

#ifdef HAVE_PARAVIEW
enum { BUILT = true };
#else
enum { BUILT = false };
#endif

// ParaView can start only once in a process, so a failure is final too.
static struct {
  const Backend *backend;
  Error failure;
  double seconds;
} plugin;

static const Backend *load(Error *error) {
  if (!BUILT) {
    error_record(error, STATUS_INPUT,
                 "this Whorl was built without ParaView, so it has no views. Run with --set "
                 "catalyst.scripts= and without catalyst.live, or configure --with-paraview");
    return NULL;
  }
  char *folder = resources_folder(RESOURCE_PLUGIN);
  char *path = memory_format("%s/whorl_catalyst.so", folder);
  // Python's own modules look for the interpreter's symbols among the global ones.
  void *library = dlopen(path, RTLD_LAZY | RTLD_GLOBAL);
  const Backend *backend = library ? dlsym(library, "whorl_backend") : NULL;
  if (!backend)
    error_record(error, STATUS_SYSTEM, "cannot load the ParaView plug-in: %s", dlerror());
  else if (backend->version != BACKEND_VERSION)
    error_record(error, STATUS_SYSTEM, "%s belongs to another Whorl. Install again", path);
  free(path);
  free(folder);
  return backend;
}

static int stop(MPI_Comm comm, int key, void *value, void *extra) {
  (void)comm, (void)key, (void)value, (void)extra;
  plugin.backend->stop();
  return MPI_SUCCESS;
}

// MPI_Finalize begins by deleting the attributes of MPI_COMM_SELF.
static void stop_with_mpi(void) {
  int key;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, stop, &key, NULL);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL);
  MPI_Comm_free_keyval(&key);
}

// The folder that holds whorl_insitu, in the sources or in an installation.
static char *package_folder(const char *scripts) {
  const int root = (int)(strrchr(scripts, '/') - scripts);
  char *folder = memory_format("%.*s/src/insitu", root, scripts);
  if (!files_is_folder(folder))
    folder[root] = '\0';
  return folder;
}

// ParaView and Python set handlers of their own, which would end the run without a checkpoint.
static void start_paraview(MPI_Comm comm, Error *error) {
  static const int kept[] = {SIGINT, SIGTERM, SIGUSR1, SIGHUP, SIGXFSZ};
  enum { KEPT = sizeof kept / sizeof *kept };
  struct sigaction actions[KEPT];
  sigset_t held, before;
  sigemptyset(&held);
  for (int i = 0; i < KEPT; i++) {
    sigaddset(&held, kept[i]);
    sigaction(kept[i], NULL, &actions[i]);
  }
  pthread_sigmask(SIG_BLOCK, &held, &before);
  char *scripts = resources_folder(RESOURCE_SCRIPTS), *package = package_folder(scripts);
  const BackendReply reply = plugin.backend->start(comm, package, scripts);
  if (reply.kind == REPLY_FAILED)
    error_record(error, STATUS_SYSTEM,
                 "cannot start ParaView's Python: %s. Is it installed (Debian: python3-paraview)?",
                 reply.text);
  free(package);
  free(scripts);
  for (int i = 0; i < KEPT; i++)
    sigaction(kept[i], &actions[i], NULL);
  signal(SIGPIPE, SIG_IGN);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void start(MPI_Comm comm, Error *error) {
  const double begin = timer_now();
  fenv_t arithmetic;
  fegetenv(&arithmetic);
  display_share_cores(comm);
  plugin.backend = load(error);
  if (error_agree(error, comm)) {
    start_paraview(comm, error);
    stop_with_mpi();
    error_agree(error, comm);
  }
  fesetenv(&arithmetic);
  plugin.seconds = timer_now() - begin;
}

const Backend *plugin_start(MPI_Comm comm, Error *error) {
  if (!plugin.backend && !plugin.failure.status)
    start(comm, &plugin.failure);
  if (!plugin.failure.status)
    return plugin.backend;
  error_record(error, plugin.failure.status, "%s", plugin.failure.message);
  return NULL;
}

double plugin_seconds(void) {
  return plugin.seconds;
}
