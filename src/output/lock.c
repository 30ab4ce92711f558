#include "output/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/timer.h"
#include "output/files.h"

// A lock on the open file, rather than on the process, survives a close() of the same file
// elsewhere in the process, and reaches other machines over NFS and Lustre.
struct Lock {
  int file;
  char *path;
};

static char *lock_path(const char *directory) {
  return memory_format("%s/.lock", directory);
}

// A run that was just ending may have removed the file between our open() and our lock.
static bool is_still_named(const Lock *lock) {
  struct stat opened, named;
  return fstat(lock->file, &opened) == 0 && stat(lock->path, &named) == 0 &&
         opened.st_ino == named.st_ino;
}

static bool refuse(const Lock *lock, const char *directory, Error *error) {
  char holder[HOST_NAME_MAX + 64] = "";
  const bool known = pread(lock->file, holder, sizeof holder - 1, 0) > 0;
  return error_set(error, STATUS_INPUT,
                   "another run (%s) is using %s. End it with `whorl stop`, or choose another "
                   "directory with --output",
                   known ? holder : "just starting", directory);
}

static void sign(const Lock *lock) {
  char host[HOST_NAME_MAX + 1] = "";
  gethostname(host, HOST_NAME_MAX);
  if (ftruncate(lock->file, 0) == 0)
    dprintf(lock->file, "process %ld on %s", (long)getpid(), host);
}

static bool acquire(Lock *lock, const char *directory, Error *error) {
  for (;;) {
    lock->file = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (lock->file < 0)
      return files_fail("write in", directory, error);
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    // Any other failure means a file system without locks, which must not prevent a run.
    if (fcntl(lock->file, F_OFD_SETLK, &whole) != 0 && (errno == EAGAIN || errno == EACCES)) {
      refuse(lock, directory, error);
      close(lock->file);
      return false;
    }
    if (is_still_named(lock))
      return true;
    close(lock->file);
  }
}

Lock *lock_take(const char *directory, Error *error) {
  Lock *lock = NEW(Lock, 1);
  lock->path = lock_path(directory);
  if (acquire(lock, directory, error)) {
    sign(lock);
    return lock;
  }
  free(lock->path);
  free(lock);
  return NULL;
}

void lock_release(Lock *lock) {
  if (!lock)
    return;
  unlink(lock->path);
  close(lock->file);
  free(lock->path);
  free(lock);
}

bool lock_is_held(const char *directory) {
  char *path = lock_path(directory);
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  free(path);
  if (file < 0)
    return false;
  struct flock whole = {.l_type = F_RDLCK, .l_whence = SEEK_SET};
  // On a file system without locks, the file itself is the only sign of life.
  const bool held = fcntl(file, F_OFD_GETLK, &whole) != 0 || whole.l_type != F_UNLCK;
  close(file);
  return held;
}

bool lock_wait(const char *directory, double seconds) {
  const struct timespec pause = {.tv_nsec = 50000000};
  const double deadline = timer_now() + seconds;
  while (lock_is_held(directory)) {
    if (timer_now() > deadline)
      return false;
    nanosleep(&pause, NULL);
  }
  return true;
}
