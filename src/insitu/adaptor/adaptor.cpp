// The plug-in: starts Catalyst, and passes the solver's calls to the Python package whorl_insitu,
// which takes its data from the module whorl_adaptor that is defined here.
#define PY_SSIZE_T_CLEAN
#include <vtkPython.h>

#include <cstdlib>
#include <string>

#include <vtkCPProcessor.h>
#include <vtkCPPythonScriptV2Pipeline.h>
#include <vtkLogger.h>
#include <vtkMPI.h>
#include <vtkProcessModule.h>
#include <vtkPythonUtil.h>
#include <vtkRenderingOpenGLConfigure.h>
#include <vtkSmartPyObject.h>

#include "insitu/adaptor/channels.h"
#include "insitu/adaptor/network.h"

namespace {

#if defined(VTK_USE_X) && !defined(VTK_OPENGL_HAS_OSMESA) && !defined(VTK_OPENGL_HAS_EGL)
const bool NEEDS_DISPLAY = true;
#else
const bool NEEDS_DISPLAY = false;
#endif

// No member has a destructor, as nothing of ParaView may be touched after MPI has ended.
struct {
  MPI_Comm comm;
  vtkCPProcessor *processor;
  Network *network;
  Channels *channels;
  PyObject *host; // the module whorl_insitu.host
} adaptor;

std::string reply_text;

PyObject *python_arrays(PyObject *, PyObject *) {
  const BackendFlow &flow = adaptor.channels->flow;
  PyObject *arrays = PyList_New(flow.array_count);
  for (int a = 0; arrays && a < flow.array_count; a++)
    PyList_SET_ITEM(arrays, a, Py_BuildValue("si", flow.arrays[a].name, flow.arrays[a].components));
  return arrays;
}

PyObject *python_degree(PyObject *, PyObject *) {
  return PyLong_FromLong(adaptor.channels->flow.degree);
}

PyObject *python_provide(PyObject *, PyObject *arguments) {
  unsigned channel = 0, wanted = 0;
  if (!PyArg_ParseTuple(arguments, "II", &channel, &wanted))
    return nullptr;
  if (channel >= CHANNELS)
    return PyErr_Format(PyExc_ValueError, "there is no channel %u", channel);
  try {
    return vtkPythonUtil::GetObjectFromPointer(
        adaptor.channels->provide(static_cast<Channel>(channel), wanted));
  } catch (const std::bad_alloc &) {
    return PyErr_NoMemory();
  }
}

PyObject *python_viewer_mismatch(PyObject *, PyObject *) {
  return PyBool_FromLong(adaptor.network->mismatch);
}

PyMethodDef methods[] = {
    {"arrays", python_arrays, METH_NOARGS, "The name and component count of each array."},
    {"degree", python_degree, METH_NOARGS, "The degree of the Lagrange cells."},
    {"provide", python_provide, METH_VARARGS, "A channel's grid, given a bit for each array."},
    {"viewer_mismatch", python_viewer_mismatch, METH_NOARGS, "Whether versions differed."},
    {nullptr, nullptr, 0, nullptr}};

// Turns Python's pending exception into a reply.
BackendReply failure() {
  PyObject *type = nullptr, *value = nullptr, *trace = nullptr;
  PyErr_Fetch(&type, &value, &trace);
  const vtkSmartPyObject owned[] = {type, value, trace};
  const vtkSmartPyObject text(value ? PyObject_Str(value) : nullptr);
  const char *reason = text ? PyUnicode_AsUTF8(text) : nullptr;
  reply_text = reason ? reason : "Python failed";
  PyErr_Clear();
  return {REPLY_FAILED, reply_text.c_str()};
}

// Calls a function of the host, which returns a ReplyKind and bytes.
template <typename... Arguments>
BackendReply call(const char *function, const char *format, Arguments... arguments) {
  const vtkPythonScopeGilEnsurer lock;
  const vtkSmartPyObject result(PyObject_CallMethod(adaptor.host, function, format, arguments...));
  int kind = 0;
  const char *text = nullptr;
  if (!result || !PyArg_ParseTuple(result, "iy", &kind, &text))
    return failure();
  reply_text = text;
  return {static_cast<ReplyKind>(kind), reply_text.c_str()};
}

bool add_to_path(const char *folder) {
  const vtkSmartPyObject item(PyUnicode_DecodeFSDefault(folder));
  return item && PyList_Append(PySys_GetObject("path"), item) == 0;
}

void start_python() {
  // In this mode Python does not end the process when it prints a SystemExit, as it would for one
  // from a programmable filter or a trigger.
  setenv("PYTHONINSPECT", "1", 1);
  // Making a pipeline is what prepares Python for Catalyst.
  const vtkNew<vtkCPPythonScriptV2Pipeline> pipeline;
  unsetenv("PYTHONINSPECT");
}

BackendReply start(MPI_Comm comm, const char *package_folder, const char *scripts_folder) {
  // Whatever a broken script leaves on ParaView's communicator never reaches the solver's.
  MPI_Comm_dup(comm, &adaptor.comm);
  vtkMPICommunicatorOpaqueComm wrapped(&adaptor.comm);
  vtkLogger::EnableUnsafeSignalHandler = false;
  adaptor.processor = vtkCPProcessor::New();
  adaptor.processor->Initialize(wrapped);
  // A second network layer warns that sockets are set up already.
  vtkObject::GlobalWarningDisplayOff();
  adaptor.network = Network::New();
  vtkObject::GlobalWarningDisplayOn();
  vtkProcessModule::GetProcessModule()->SetNetworkAccessManager(adaptor.network);
  start_python();
  const vtkPythonScopeGilEnsurer lock;
  PyObject *module = PyImport_AddModule("whorl_adaptor");
  if (!module || PyModule_AddFunctions(module, methods) != 0 || !add_to_path(package_folder) ||
      !add_to_path(scripts_folder))
    return failure();
  adaptor.host = PyImport_ImportModule("whorl_insitu.host");
  return adaptor.host ? call("start", "()") : failure();
}

void stop() {
  if (adaptor.host)
    call("stop", "()");
  adaptor.network->Delete();
  adaptor.processor->Finalize();
  adaptor.processor->Delete();
  MPI_Comm_free(&adaptor.comm);
}

void set_flow(const BackendFlow *flow) {
  delete adaptor.channels;
  adaptor.channels = flow ? new Channels(*flow) : nullptr;
}

void begin_step(long step, double time, bool can_render) {
  adaptor.channels->begin_step(time);
  call("begin_step", "ldi", step, time, static_cast<int>(can_render));
}

BackendReply script(ScriptAction action, const BackendScript *source) {
  if (action != SCRIPT_COMPILE)
    return call("act", "ii", static_cast<int>(action), source->id);
  return call("prepare", "iyyy#yy", source->id, source->name, source->path, source->text,
              static_cast<Py_ssize_t>(source->size), source->options, source->memory);
}

void live_socket(int descriptor) {
  adaptor.network->descriptor = descriptor;
}

bool live_message_waits() {
  return adaptor.network->link && adaptor.network->link->HasBufferredMessages();
}

BackendReply live(LiveAction action) {
  return call("serve_viewer", "(i)", static_cast<int>(action));
}

} // namespace

const Backend whorl_backend = {BACKEND_VERSION,    NEEDS_DISPLAY, start,  stop,
                               set_flow,           begin_step,    script, live_socket,
                               live_message_waits, live};
