// What the solver and the plug-in know of each other. No type of ParaView crosses this line.
#ifndef WHORL_INSITU_BACKEND_H
#define WHORL_INSITU_BACKEND_H

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BACKEND_VERSION = 1, BACKEND_MAX_ARRAYS = 16 };

typedef struct {
  const char *name;
  int components;
} BackendArray;

// The solution on this rank: (degree + 1)^3 nodes for each cell, in VTK's order.
typedef struct {
  void *context; // the first argument of each function
  size_t cell_count;
  int degree;
  int array_count;
  BackendArray arrays[BACKEND_MAX_ARRAYS];
  // Where node (i, j, k) stands within its cell.
  int (*node_index)(int degree, int i, int j, int k);
  // Fills points[nodes][3].
  void (*points)(void *context, double *points);
  // Fills each values[array_count][nodes][components] that is not NULL.
  void (*sample)(void *context, double *const *values);
  // Collective. Makes values[nodes][components] continuous from cell to cell.
  void (*join)(void *context, int components, double *values);
  // Fills first[nodes] with the first node that lies at the same place as each.
  void (*twins)(void *context, const double *points, int32_t *first);
  // The plug-in adds the seconds that it spends on handing over the solution.
  double *seconds;
} BackendFlow;

typedef struct {
  int id; // no two scripts of a process share one
  char *name;
  char *path;
  char *text;
  size_t size;   // of the text
  char *options; // lines of "key=value"
  char *memory;  // what the view keeps from one frame to the next
} BackendScript;

// All are collective. Each but the first returns on all ranks before the next begins.
typedef enum {
  SCRIPT_COMPILE,    // needs neither a flow nor a step
  SCRIPT_LOAD,       // runs the file
  SCRIPT_INITIALIZE, // answers whether the script has triggers of its own
  SCRIPT_ASK,        // answers whether it wants this step
  SCRIPT_EXECUTE,    // replies with its new memory
  SCRIPT_FINALIZE,
  SCRIPT_REMOVE // releases all that the script has made
} ScriptAction;

// Collective, too.
typedef enum {
  LIVE_CONNECT,  // answers whether a viewer is connected, after greeting the one at live_socket
  LIVE_PREPARE,  // brings all that is offered up to date
  LIVE_EXCHANGE, // answers whether the viewer has paused the run
  LIVE_WAKE,     // takes the message with which a viewer interrupts a pause
  LIVE_DROP
} LiveAction;

typedef enum {
  REPLY_NO,
  REPLY_YES,
  REPLY_FAILED,     // on this rank; the text says where and why
  REPLY_BAD_OPTION, // the text is a key of the script's section, a line break, and the reason
  REPLY_NO_DISPLAY  // the script wants to render, and cannot
} ReplyKind;

typedef struct {
  ReplyKind kind;
  const char *text; // never NULL, and valid until the next call
} BackendReply;

typedef struct {
  int version;
  bool needs_display; // this ParaView renders through X alone
  // Collective, once in a process. The folders are put at the end of Python's path.
  BackendReply (*start)(MPI_Comm comm, const char *package_folder, const char *scripts_folder);
  void (*stop)(void);
  // The flow must live until it is replaced by another, or by NULL.
  void (*set_flow)(const BackendFlow *flow);
  // Forgets the arrays of the step before.
  void (*begin_step)(long step, double time, bool can_render);
  BackendReply (*script)(ScriptAction action, const BackendScript *script);
  // Takes over a connected socket, on rank 0.
  void (*live_socket)(int descriptor);
  // Whether a message for LIVE_WAKE has been read from that socket already.
  bool (*live_message_waits)(void);
  BackendReply (*live)(LiveAction action);
} Backend;

// The plug-in's only symbol.
extern const Backend whorl_backend;

#ifdef __cplusplus
}
#endif

#endif
