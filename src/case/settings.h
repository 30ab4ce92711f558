// The settings that a case gives each module, checked and with the defaults filled in.
//
// No Expression in them is NULL: one that is not given evaluates to zero. A number whose default
// depends on a later layer is 0 when not given. Paths are absolute.
#ifndef WHORL_CASE_SETTINGS_H
#define WHORL_CASE_SETTINGS_H

#include <stdbool.h>

#include "base/error.h"
#include "case/formulas/expression.h"

// The text of a case, and where each piece of it came from. A module keeps it to place its errors.
typedef struct Document Document;

typedef enum { MESH_BOX, MESH_CYLINDER, MESH_GMSH } MeshType;
typedef enum { MODEL_INCOMPRESSIBLE, MODEL_COMPRESSIBLE } Model;
typedef enum { QUADRATURE_STANDARD, QUADRATURE_THREE_HALVES, QUADRATURE_DOUBLE } QuadratureKind;
typedef enum { GAS_WEAK, GAS_KINETIC_ENERGY, GAS_ENTROPY } GasForm;
typedef enum { VISCOSITY_CONSTANT, VISCOSITY_SUTHERLAND } ViscosityLaw;
typedef enum { GAS_DOUBLE, GAS_MIXED } GasPrecision;
typedef enum { PENALTY_PROJECTION, PENALTY_FINAL } PenaltyKind;
typedef enum { DISPLAY_AUTO, DISPLAY_NONE } DisplayKind;
typedef enum { BACKEND_AUTO, BACKEND_LINKED, BACKEND_PROCESS } BackendKind;
typedef enum { AXIS_X, AXIS_Y, AXIS_Z, AXIS_NONE } Axis;
typedef enum { CELLS_LAGRANGE, CELLS_LINEAR } SnapshotCells;
typedef enum { CROSSING_U, CROSSING_V, CROSSING_W, CROSSING_P, CROSSING_ALONG } CrossingField;

typedef enum {
  BOUNDARY_WALL,
  BOUNDARY_SLIP,
  BOUNDARY_INFLOW,
  BOUNDARY_OUTFLOW,
  BOUNDARY_FARFIELD,
  BOUNDARY_PERIODIC
} BoundaryType;

// The digits are the stages, then the order. KCL is Kennedy, Carpenter and Lewis.
typedef enum {
  SCHEME_RKC73,
  SCHEME_RKC84,
  SCHEME_RKF84,
  SCHEME_KCL43,
  SCHEME_KCL54,
  SCHEME_KCL95,
  SCHEME_SSPRK32,
  SCHEME_SSPRK42,
  SCHEME_SSPRK43,
  SCHEME_SSPRK53,
  SCHEME_SSPRK63,
  SCHEME_SSPRK73,
  SCHEME_SSPRK83,
  SCHEME_SSPRK64,
  SCHEME_SSPRK74,
  SCHEME_SSPRK84,
  SCHEME_COUNT
} SchemeKind;

typedef enum { QUALITY_DRAFT, QUALITY_NORMAL, QUALITY_BEST } ViewQuality;
typedef enum { STYLE_DARK, STYLE_PRINT } ViewStyle;
typedef enum { LISTENER_OWN, LISTENER_ANY } LiveListener;
typedef enum { REDUCE_MEAN, REDUCE_INTEGRAL, REDUCE_MIN, REDUCE_MAX } Reduction;

// The words of the case file, indexed by these enumerations and ended by NULL.
extern const char *const case_mesh_words[];
extern const char *const case_model_words[];
extern const char *const case_quadrature_words[];
extern const char *const case_boundary_words[];
extern const char *const case_scheme_words[];
extern const char *const case_flux_words[];

// At most one of the two is positive. Where neither is, nothing recurs.
typedef struct {
  int every;       // steps
  double interval; // simulated time
} Cadence;

typedef struct {
  int count;
  char **items; // [count]
} CaseList;

typedef struct {
  MeshType type;
  int dimensions; // 2 or 3; 0 for a file that has not been read yet
  int refine;
  int degree;         // of the geometry; 0 when not given
  Expression *map[3]; // one component each; a coordinate whose map is not given stays as it is
  // A box.
  double lower[3];
  double upper[3];
  int cells[3];
  bool periodic[3];
  // A cylinder. A grading is the size of the cell farthest from a wall over that of the nearest.
  double radius;
  double height;
  int core_cells;   // along a side of the core square, and so along a quarter of the wall
  int radial_cells; // from the core square to the wall
  int axial_cells;
  double side_grading;
  double bottom_grading;
  double top_grading;
  double axis_grading;   // the ring's outermost layer over its innermost
  double length_grading; // the top cell over the bottom one
  // A Gmsh mesh.
  char *file;
  double scale; // 0 stands for 1
} CaseMesh;

typedef struct {
  Model model;
  double viscosity; // kinematic
  double density;
  double max_velocity;
  Expression *force; // 3 components, per volume
  bool axisymmetric;
  bool keeps_bulk; // whether the next is given
  double bulk_velocity[3];
} CaseFlow;

typedef struct {
  int degree;
  QuadratureKind quadrature;
} CaseSpace;

// The points per direction of a rule for nonlinear terms.
static inline int space_quadrature_points(int degree, QuadratureKind kind) {
  if (kind == QUADRATURE_STANDARD)
    return degree + 1;
  return kind == QUADRATURE_DOUBLE ? 2 * degree + 1 : (3 * degree + 2) / 2;
}

typedef struct {
  double end;
  bool adaptive;
  double step;     // 0 unless fixed
  double max_step; // 0 for no limit
  double steady;   // 0 unless given
} CaseTime;

typedef struct {
  double mach; // follows from the temperature, where that is given
  double gamma;
  double gas_constant;
  double prandtl;
  int flux; // an index into case_flux_words
  SchemeKind scheme;
  double courant;     // 0 for the scheme's own
  double diffusion;   // 0 for the scheme's own
  Expression *source; // 5 components: mass, momentum, energy
  GasForm form;
  bool shocks;
  ViscosityLaw viscosity_law;
  double sutherland;
  double temperature; // 0 unless given
  bool absolute;
  double tolerance; // 0 unless given
  GasPrecision precision;
} CaseCompressible;

typedef struct {
  int order;
  double courant; // 0 for automatic
  double upwind;
  PenaltyKind penalty;
  double divergence_penalty;
  double continuity_penalty;
  double tolerance;
  int max_iterations;
  int substeps; // convection sub-cycles in a step; 0 for none
} CaseIncompressible;

// [initial] or [exact]. At most one of temperature and density is given.
typedef struct {
  bool given;           // whether any field is
  bool start;           // [exact] only
  char *from;           // [initial] only: a run or a VTU file, to which the rest is added; or NULL
  Expression *velocity; // 3 components; the others have 1
  Expression *pressure;
  Expression *temperature;
  Expression *density;
} CaseState;

// Of scalars, of fields and of monitors: the length of a name, and how many a case has of each.
enum { MAX_QUANTITY_NAME = 40, MAX_QUANTITIES = 100 };

// A name that a case gives to one of those, or to a formula. No array or column may have it too.
typedef struct {
  const char *name;
  const char *section, *key; // as case_error takes them
} CaseName;

// What a boundary says of one scalar. At most one of the two is given.
typedef struct {
  Expression *value;
  Expression *flux; // diffusive, into the fluid
} ScalarCondition;

// In a named section, `name` is as the user wrote it and `section` is what case_error takes.
// At most one of temperature and density is given.
typedef struct {
  char *name;
  char *section;
  BoundaryType type;
  Expression *velocity;          // 3 components
  Expression *velocity_gradient; // 3 components; the others have 1
  Expression *pressure;
  Expression *temperature;
  Expression *density;
  char *partner; // NULL when not given
  bool forces, torque;
  double center[3]; // of the torque
  bool force_parts, flow_rate, profile, supersonic;
  ScalarCondition *scalars; // in the order of the case's scalars
} CaseBoundary;

typedef struct {
  char *name; // fit for use in formulas, as are those of fields and monitors
  char *section;
  double diffusivity;
  Expression *initial, *source, *exact;
  bool bounded; // whether the next is given
  double bounds[2];
  double buoyancy[3];
} CaseScalar;

typedef struct {
  char *name; // as for a probe
  char *section;
  double from[3];
  double to[3]; // the same as `from` when not given
  int points;
  double interval; // 0 for one release
  double start;
  int limit;
} CaseParticles;

// [field NAME] or [monitor NAME]. Only a monitor has the last two.
typedef struct {
  char *name;
  char *section;
  Expression *value; // open: its inputs are the flow's variables
  Reduction reduce;
  char *boundary; // NULL for the domain
} CaseDerived;

typedef struct {
  char *name;
  char *section;
  Expression *strength; // a rate
  CaseState state;
} CaseSponge;

typedef struct {
  bool enabled;
  int count;
} CaseModes;

// A key and its value with all formulas evaluated. Numbers in a list are separated by ", ".
typedef struct {
  char *name;
  char *value;
} CaseOption;

// Texts are NULL, and numbers 0, when not given. `options` holds just the keys that are given.
typedef struct {
  char *name;
  char *section;
  char *script; // as in CaseCatalyst.scripts
  char *field;
  char *color; // the array that colours
  char *colormap;
  double level;
  double range[2];
  double camera[3]; // its position
  double focus[3];
  double up[3];
  double zoom;
  int size[2];
  double normal[3];
  double origin[3];
  int seeds;
  double from[3], to[3]; // of the seeds
  char *boundary;
  char *particles;
  bool bodies;
  char *when;
  ViewQuality quality;
  ViewStyle style;
  bool axes;
  double orbit;    // degrees in a unit of time
  Cadence cadence; // where not given, that of [catalyst] holds
  int option_count;
  CaseOption *options; // [option_count]
} CaseView;

typedef struct {
  char *name; // fit for a file's name and a column's: letters, digits, '_', '-' and '.'
  char *section;
  double at[3];
} CaseProbe;

typedef struct {
  char *name; // as for a probe
  char *section;
  double from[3];
  double to[3];
  int points;
  Cadence cadence; // neither by default
  CrossingField crossing;
} CaseLine;

typedef struct {
  Cadence cadence;
} CaseHistory;

// `enabled` tells whether the case has the section, here and below.
typedef struct {
  bool enabled;
  Cadence cadence; // may be neither: then there is a snapshot only at the end
  int degree;      // that of the solution by default
  SnapshotCells cells;
  char *arrays; // names, separated by commas; NULL for the usual ones
} CaseFields;

typedef struct {
  Cadence cadence;      // neither by default
  double wall_interval; // seconds; 0 for never
} CaseCheckpoint;

typedef struct {
  // Absolute paths, or the bare names of installed scripts. They need not exist.
  CaseList scripts;
  Cadence cadence;
  int degree; // that of the solution by default
  char *live; // "host:port"; this and its host are NULL when Live is off
  char *live_host;
  int live_port;
  LiveListener live_listener;
  double timeout;      // seconds
  double live_timeout; // seconds
  DisplayKind display;
  BackendKind backend;
  char *paraview; // an absolute path, a name to look for on PATH, or NULL
} CaseCatalyst;

typedef struct {
  bool enabled;
  double start;
  Cadence cadence;
  Axis direction; // normal to the walls; with AXIS_NONE there are only time-averaged fields
} CaseStatistics;

typedef struct {
  bool enabled;
  Cadence cadence; // neither by default
} CaseSpectrum;

// What a mesh takes. It keeps a copy, so only what this points to must outlive it.
typedef struct {
  const Document *document; // NULL for a bare mesh, which has only its file and no conditions
  const char *path;         // of the case
  CaseMesh mesh;
  int solution_degree;
  int boundary_count;
  const CaseBoundary *boundaries;
  const CaseBoundary *fallback; // the one of them that is named default, or NULL
  const CaseBoundary *axis;     // the condition of faces at y = 0; NULL unless axisymmetric
} MeshSettings;

// What either model takes. A solver keeps a copy, so only what this points to must outlive it.
typedef struct {
  const Document *document;
  CaseFlow flow;
  CaseSpace space;
  bool fixed_step;
  CaseState initial, exact;
  CaseCompressible compressible;
  CaseIncompressible incompressible;
  int scalar_count, field_count, monitor_count, sponge_count;
  const CaseScalar *scalars;
  const CaseDerived *fields, *monitors;
  const CaseSponge *sponges;
  int name_count;
  const CaseName *names;
  bool averages; // whether the case keeps statistics
} ModelSettings;

// What observers take. All that it points to must outlive them.
typedef struct {
  const Document *document;
  const CaseFlow *flow;
  const CaseState *exact;
  const CaseHistory *history;
  const CaseStatistics *statistics;
  const CaseSpectrum *spectrum;
  int probe_count, line_count;
  const CaseProbe *probes;
  const CaseLine *lines;
  const CaseTime *time;
  const CaseModes *modes;
  int particles_count;
  const CaseParticles *particles;
  int scalar_count, monitor_count, sponge_count, name_count;
  const CaseScalar *scalars;
  const CaseDerived *monitors;
  const CaseSponge *sponges;
  const CaseName *names;
  const Expression *gas_source; // NULL for the other model
} ObserverSettings;

// What a case says of views.
typedef struct {
  const Document *document;
  const CaseCatalyst *catalyst;
  double max_velocity;
  int view_count;
  const CaseView *views;
} ViewSettings;

// The section of this name in any letter case, or NULL.
const CaseView *case_find_view(const ViewSettings *settings, const char *name);

// Records an input error as "FILE:LINE: section.key: message". Section is like "mesh" or
// "boundary top". Where the key is NULL or not given, the place is the section's, else the file.
void case_record_error(const Document *document, const char *section, const char *key, Error *error,
                       const char *format, ...) __attribute__((format(printf, 5, 6)));

// The same as an expression that is false, for `return case_error(...)`.
#define case_error(...) (case_record_error(__VA_ARGS__), false)

// The "FILE:LINE: section.key" of such a message, for a warning or a prefix. The caller frees it.
char *case_place(const Document *document, const char *section, const char *key);

// Whether the file or an override gives the key, or with a NULL key the section.
bool case_has(const Document *document, const char *section, const char *key);

#endif
