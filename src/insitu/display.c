#include "insitu/display.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"

enum { COOKIE_BYTES = 16, START_SECONDS = 60, ATTEMPTS = 4 };

// MPI's hardware probe knocks at the first few displays, and complains where it is not admitted.
enum { FIRST_NUMBER = 1000, NUMBERS = 30000 };

// The descriptors that the server inherits.
enum { SERVER_AUTHORITY = 3, SERVER_READY = 4 };

#define REMEDY                                                                                     \
  "Install Xvfb and Mesa (Debian: xvfb libgl1-mesa-dri), or set catalyst.display = none if the "   \
  "scripts make no images"

typedef struct {
  int number; // negative if it did not start
  unsigned char cookie[COOKIE_BYTES];
} Server;

typedef struct {
  const char *program;
  char name[16]; // ":NUMBER"
  pid_t parent;
  int authority, ready, log;
} Launch;

bool display_works(void) {
  const char *name = getenv("DISPLAY");
  void *library = name && *name ? dlopen("libX11.so.6", RTLD_NOW | RTLD_NODELETE) : NULL;
  if (!library)
    return false;
  void *(*open_display)(const char *) = dlsym(library, "XOpenDisplay");
  int (*query)(void *, const char *, int *, int *, int *) = dlsym(library, "XQueryExtension");
  int (*close_display)(void *) = dlsym(library, "XCloseDisplay");
  void *display = open_display(name);
  int codes[3];
  const bool works = display && query(display, "GLX", &codes[0], &codes[1], &codes[2]);
  if (display)
    close_display(display);
  dlclose(library);
  return works;
}

// A new string, or NULL.
static char *find_server(void) {
  for (const char *folder = getenv("PATH"); folder && *folder;) {
    const int length = (int)strcspn(folder, ":");
    char *path = memory_format("%.*s/Xvfb", length, folder);
    if (length > 0 && access(path, X_OK) == 0)
      return path;
    free(path);
    folder += length + (folder[length] == ':');
  }
  return NULL;
}

bool display_possible(Error *error) {
  char *program = find_server();
  const bool possible = program || display_works();
  free(program);
  return possible || error_set(error, STATUS_SYSTEM,
                               "this ParaView needs an X display to render, but there is none, "
                               "and no Xvfb on PATH to start one. " REMEDY);
}

// An Xauthority file in memory, with one entry that fits any display. Each field follows its
// big-endian length.
static int write_authority(const Server *server) {
  static const char start[] = "\xff\xff\0\0\0\0\0\x12MIT-MAGIC-COOKIE-1\0\x10";
  const int file = memfd_create("Xauthority", MFD_CLOEXEC);
  if (file >= 0 && (write(file, start, sizeof start - 1) != sizeof start - 1 ||
                    write(file, server->cookie, COOKIE_BYTES) != COOKIE_BYTES)) {
    close(file);
    return -1;
  }
  return file;
}

// In the child, which may only make calls that are safe in a signal handler.
static void become_server(const Launch *launch) {
  // The signals that ask a job to stop must leave the display to the run until it has stopped.
  sigset_t blocked;
  sigemptyset(&blocked);
  const int requests[] = {SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2};
  for (size_t i = 0; i < sizeof requests / sizeof *requests; i++)
    sigaddset(&blocked, requests[i]);
  sigprocmask(SIG_SETMASK, &blocked, NULL);
  // A server that finds SIGUSR1 ignored sends it to its parent, which would stop the run.
  signal(SIGUSR1, SIG_DFL);
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != launch->parent)
    _exit(1);
  const int sources[] = {launch->log, launch->log, launch->log, launch->authority, launch->ready};
  int copies[SERVER_READY + 1];
  for (int i = 0; i <= SERVER_READY; i++)
    copies[i] = fcntl(sources[i], F_DUPFD, SERVER_READY + 1);
  for (int i = 0; i <= SERVER_READY; i++)
    dup2(copies[i], i);
  // Among them is the lock on the run's directory.
  for (int descriptor = SERVER_READY + 1; descriptor < 4096; descriptor++)
    close(descriptor);
  // Without -noreset the server starts over whenever its last client leaves, and refuses the next.
  // Without "unix" it keeps only its abstract socket. Views are drawn off the screen.
  execl(launch->program, "Xvfb", launch->name, "-auth", "/proc/self/fd/3", "-displayfd", "4",
        "-noreset", "-nolisten", "tcp", "-nolisten", "unix", "-screen", "0", "640x480x24",
        (char *)NULL);
  _exit(1);
}

// The number that the server writes once it is ready, or -1.
static int read_number(int ready) {
  char text[16] = "";
  size_t length = 0;
  while (!strchr(text, '\n')) {
    struct pollfd wait = {.fd = ready, .events = POLLIN};
    const int events = poll(&wait, 1, 1000 * START_SECONDS);
    if (events < 0 && errno == EINTR)
      continue;
    const ssize_t count = events > 0 ? read(ready, text + length, sizeof text - 1 - length) : 0;
    if (count <= 0)
      return -1;
    length += count;
  }
  return (int)strtol(text, NULL, 10);
}

static void report_failure(int log, Error *error) {
  char text[400] = "";
  const ssize_t length = pread(log, text, sizeof text - 1, 0);
  for (ssize_t i = 0; i < length; i++)
    if (text[i] == '\n')
      text[i] = i + 1 < length ? ' ' : '\0';
  error_record(error, STATUS_SYSTEM, "Xvfb did not start (%s). " REMEDY, text);
}

static Server try_server(const char *program, Error *error) {
  Server server = {.number = -1};
  int ready[2] = {-1, -1};
  unsigned draw = 0;
  const bool secret = getrandom(server.cookie, COOKIE_BYTES, 0) == COOKIE_BYTES &&
                      getrandom(&draw, sizeof draw, 0) == sizeof draw;
  const int authority = write_authority(&server), log = memfd_create("Xvfb", MFD_CLOEXEC);
  const bool prepared = secret && authority >= 0 && log >= 0 && pipe2(ready, O_CLOEXEC) == 0;
  Launch launch = {program, "", getpid(), authority, ready[1], log};
  snprintf(launch.name, sizeof launch.name, ":%u", FIRST_NUMBER + draw % NUMBERS);
  const pid_t child = prepared ? fork() : -1;
  if (child == 0)
    become_server(&launch);
  if (child < 0)
    error_record(error, STATUS_SYSTEM, "cannot start Xvfb: %s", strerror(errno));
  if (prepared)
    close(ready[1]);
  if (child > 0 && (server.number = read_number(ready[0])) < 0) {
    kill(child, SIGKILL);
    waitpid(child, NULL, 0);
    report_failure(log, error);
  }
  const int descriptors[] = {authority, log, ready[0]};
  for (int i = 0; i < 3; i++)
    if (descriptors[i] >= 0)
      close(descriptors[i]);
  return server;
}

// The number that was drawn may be in use.
static Server start_server(const char *program, Error *error) {
  for (int attempt = 1; attempt < ATTEMPTS; attempt++) {
    Error ignored = {0};
    const Server server = try_server(program, &ignored);
    if (server.number >= 0)
      return server;
  }
  return try_server(program, error);
}

static void set_variable(const char *name, int replace, char *value) {
  setenv(name, value, replace);
  free(value);
}

static void use_server(const Server *server, Error *error) {
  // The file stays open for as long as the process lives.
  set_variable("XAUTHORITY", true, memory_format("/proc/self/fd/%d", write_authority(server)));
  set_variable("DISPLAY", true, memory_format(":%d", server->number));
  if (!display_works())
    error_record(error, STATUS_SYSTEM, "Xvfb offers no OpenGL. " REMEDY);
}

static MPI_Comm node_of(MPI_Comm comm) {
  MPI_Comm node;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  return node;
}

bool display_open(MPI_Comm comm, Error *error) {
  MPI_Comm node = node_of(comm);
  int rank;
  MPI_Comm_rank(node, &rank);
  char *program = find_server();
  // A forwarded display would take the run down with its ssh session, so it is the last resort.
  const char *name = getenv("DISPLAY");
  int usable = (!program || (name && name[0] == ':')) && display_works();
  MPI_Allreduce(MPI_IN_PLACE, &usable, 1, MPI_INT, MPI_LAND, node);
  if (!usable) {
    Server server = {.number = -1};
    if (rank == 0 && program)
      server = start_server(program, error);
    if (!program)
      display_possible(error);
    MPI_Bcast(&server, sizeof server, MPI_BYTE, 0, node);
    if (server.number >= 0)
      use_server(&server, error);
  }
  free(program);
  MPI_Comm_free(&node);
  return error_agree(error, comm);
}

void display_share_cores(MPI_Comm comm) {
  MPI_Comm node = node_of(comm);
  int ranks;
  MPI_Comm_size(node, &ranks);
  cpu_set_t cores;
  CPU_ZERO(&cores);
  sched_getaffinity(0, sizeof cores, &cores);
  MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, node);
  MPI_Comm_free(&node);
  const int share = CPU_COUNT(&cores) / ranks;
  set_variable("LP_NUM_THREADS", false, memory_format("%d", share > 1 ? share : 0));
  set_variable("VTK_SMP_MAX_THREADS", false, memory_format("%d", share > 1 ? share : 1));
}
