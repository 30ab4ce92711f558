#include "case/keys.h"

#include <math.h>
#include <strings.h>

#include "base/quadrature.h"
#include "case/case.h"

const char *const case_mesh_words[] = {"box", "cylinder", "gmsh", NULL};
const char *const case_model_words[] = {"incompressible", "compressible", NULL};
const char *const case_quadrature_words[] = {"standard", "three_halves", "double", NULL};
const char *const case_boundary_words[] = {"wall",     "slip",     "inflow", "outflow",
                                           "farfield", "periodic", NULL};
const char *const case_scheme_words[] = {"rkc73",   "rkc84",   "rkf84",   "kcl43",   "kcl54",
                                         "kcl95",   "ssprk32", "ssprk42", "ssprk43", "ssprk53",
                                         "ssprk63", "ssprk73", "ssprk83", "ssprk64", "ssprk74",
                                         "ssprk84", NULL};
const char *const case_flux_words[] = {"lax_friedrichs", "roe", "hllc", NULL};
static const char *const form_words[] = {"weak", "kinetic_energy", "entropy", NULL};
static const char *const law_words[] = {"constant", "sutherland", NULL};
static const char *const precision_words[] = {"double", "mixed", NULL};
static const char *const penalty_words[] = {"projection", "final", NULL};
static const char *const display_words[] = {"auto", "none", NULL};
static const char *const backend_words[] = {"auto", "linked", "process", NULL};
static const char *const axis_words[] = {"x", "y", "z", "none", NULL};
static const char *const quality_words[] = {"draft", "normal", "best", NULL};
static const char *const style_words[] = {"dark", "print", NULL};
static const char *const listener_words[] = {"own", "any", NULL};
static const char *const reduce_words[] = {"mean", "integral", "min", "max", NULL};
static const char *const cell_words[] = {"lagrange", "linear", NULL};
static const char *const crossing_words[] = {"u", "v", "w", "p", "along", NULL};

static const KeyRange positive = {0, INFINITY, true};
static const KeyRange from_zero = {0, INFINITY, false};
static const KeyRange from_one = {1, INFINITY, false};
static const KeyRange above_one = {1, INFINITY, true};
static const KeyRange fraction = {0, 1, true};
static const KeyRange step_errors = {1e-12, 1e-2, false};
static const KeyRange degrees = {1, MAX_DEGREE, false};
static const KeyRange cell_counts = {1, 1000000, false};
static const KeyRange gradings = {0.001, 1000, false};
static const KeyRange growths = {1, 1000, false};
static const KeyRange refinements = {0, 18, false};
static const KeyRange orders = {1, 3, false};
static const KeyRange substeps = {0, 100, false};
static const KeyRange pixels = {16, 8192, false};
static const KeyRange seeds = {1, 100000, false};
static const KeyRange particle_counts = {1, 100000000, false};
static const KeyRange mode_counts = {1, 64, false};
static const KeyRange line_points = {2, 1000000, false};

enum {
  BOX = 1 << MESH_BOX,
  CYLINDER = 1 << MESH_CYLINDER,
  GMSH = 1 << MESH_GMSH,
  WALL = 1 << BOUNDARY_WALL,
  SLIP = 1 << BOUNDARY_SLIP,
  INFLOW = 1 << BOUNDARY_INFLOW,
  OUTFLOW = 1 << BOUNDARY_OUTFLOW,
  FARFIELD = 1 << BOUNDARY_FARFIELD,
  PERIODIC = 1 << BOUNDARY_PERIODIC,
  NOT_PERIODIC = WALL | SLIP | INFLOW | OUTFLOW | FARFIELD
};

// A row starts with a key that is named like its member, then kind, count, default and help.
#define MEMBER(type, member) .name = #member, offsetof(type, member)

// clang-format off
#define CADENCE(type, steps, what)                                                                 \
  {.name = "every", offsetof(type, cadence.every), KEY_INTEGER, 1, steps,                          \
   "Steps between " what "; 0 for none.", &from_zero, .excludes = "interval"},                     \
  {.name = "interval", offsetof(type, cadence.interval), KEY_NUMBER, 1, NULL,                      \
   "Simulated time between " what ".", &from_zero, .excludes = "every"}

#define STATE_MEMBER(start, member) .name = #member, (start) + offsetof(CaseState, member)
#define STATE_KEYS(start)                                                                          \
  {STATE_MEMBER(start, velocity), KEY_FIELD, 3, NULL, "The velocity.", .depth = DEPTH_SWIRL},      \
  {STATE_MEMBER(start, pressure), KEY_FIELD, 1, NULL,                                              \
   "The pressure, measured from the reference pressure."},                                         \
  {STATE_MEMBER(start, temperature), KEY_FIELD, 1, NULL, "A gas's temperature.",                   \
   .excludes = "density"},                                                                         \
  {STATE_MEMBER(start, density), KEY_FIELD, 1, NULL, "A gas's density.", .excludes = "temperature"}

static const Key mesh_keys[] = {
  {MEMBER(CaseMesh, type), KEY_WORD, 1, NULL, "Where the mesh comes from.",
   .words = case_mesh_words, .required = true},
  {MEMBER(CaseMesh, refine), KEY_INTEGER, 1, "0", "How often each cell is halved each way.",
   &refinements},
  {MEMBER(CaseMesh, degree), KEY_INTEGER, 1, "auto",
   "Degree of the geometry; auto is a Gmsh file's order, else space.degree.", &degrees},
  {.name = "map_x", offsetof(CaseMesh, map[0]), KEY_FIELD, 1, NULL,
   "A point's new x, from its unmapped x, y and z."},
  {.name = "map_y", offsetof(CaseMesh, map[1]), KEY_FIELD, 1, NULL, "Its new y."},
  {.name = "map_z", offsetof(CaseMesh, map[2]), KEY_FIELD, 1, NULL, "Its new z."},
  {MEMBER(CaseMesh, lower), KEY_NUMBER, 3, "0, 0, 0", "The lowest corner.", .types = BOX,
   .depth = DEPTH_SOLID},
  {MEMBER(CaseMesh, upper), KEY_NUMBER, 3, "1, 1, 1", "The highest corner.", .types = BOX,
   .depth = DEPTH_SOLID},
  {MEMBER(CaseMesh, cells), KEY_INTEGER, 3, "4, 4, 4", 
   "Cells along x, y and z. Two entries make a plane box.", &cell_counts, .types = BOX,
   .depth = DEPTH_SOLID},
  {MEMBER(CaseMesh, periodic), KEY_AXES, 1, "none", "The directions that wrap around.",
   .types = BOX},
  {MEMBER(CaseMesh, radius), KEY_NUMBER, 1, "1", "The radius.", &positive, .types = CYLINDER},
  {MEMBER(CaseMesh, height), KEY_NUMBER, 1, "1", "The length along z, from 0.", &positive,
   .types = CYLINDER},
  {MEMBER(CaseMesh, core_cells), KEY_INTEGER, 1, "2",
   "Cells along a side of the core square, and so along a quarter of the wall.", &cell_counts,
   .types = CYLINDER},
  {MEMBER(CaseMesh, radial_cells), KEY_INTEGER, 1, "2", "Cells from the core square to the wall.",
   &cell_counts, .types = CYLINDER},
  {MEMBER(CaseMesh, axial_cells), KEY_INTEGER, 1, "4", "Cells along z.", &cell_counts,
   .types = CYLINDER},
  {MEMBER(CaseMesh, side_grading), KEY_NUMBER, 1, "1",
   "Size of the cell farthest from the side wall over that of the nearest.", &gradings,
   .types = CYLINDER},
  {MEMBER(CaseMesh, bottom_grading), KEY_NUMBER, 1, "1", "The same for the bottom.", &gradings,
   .types = CYLINDER},
  {MEMBER(CaseMesh, top_grading), KEY_NUMBER, 1, "1", "The same for the top.", &gradings,
   .types = CYLINDER},
  {MEMBER(CaseMesh, axis_grading), KEY_NUMBER, 1, "1",
   "Size of the ring's outermost layer over that of its innermost. The core shrinks to suit.",
   &growths, .types = CYLINDER},
  {MEMBER(CaseMesh, length_grading), KEY_NUMBER, 1, "1",
   "Size of the cell at the top over that of the one at the bottom.", &gradings,
   .types = CYLINDER},
  {MEMBER(CaseMesh, file), KEY_PATH, 1, NULL, "The .msh file.", .types = GMSH, .required = true},
  {MEMBER(CaseMesh, scale), KEY_NUMBER, 1, "1", "A factor on the file's coordinates.", &positive,
   .types = GMSH},
  {0}};

static const Key flow_keys[] = {
  {MEMBER(CaseFlow, model), KEY_WORD, 1, "incompressible", "The equations.",
   .words = case_model_words},
  {MEMBER(CaseFlow, viscosity), KEY_NUMBER, 1, NULL, "Kinematic viscosity.", &from_zero,
   .required = true},
  {MEMBER(CaseFlow, density), KEY_NUMBER, 1, "1", "Reference density.", &positive},
  {MEMBER(CaseFlow, max_velocity), KEY_NUMBER, 1, "1",
   "The largest speed expected. It scales the step size and a gas's speed of sound.", &positive},
  {MEMBER(CaseFlow, force), KEY_FIELD, 3, NULL, "Body force per volume.", .depth = DEPTH_SWIRL},
  {MEMBER(CaseFlow, axisymmetric), KEY_BOOLEAN, 1, "false",
   "Whether a plane mesh is a meridian: x is the axis, y the radius, and w the swirl."},
  {MEMBER(CaseFlow, bulk_velocity), KEY_NUMBER, 3, NULL,
   "The mean velocity that a uniform force along the periodic directions keeps up.",
   .depth = DEPTH_ZERO},
  {0}};

static const Key space_keys[] = {
  {MEMBER(CaseSpace, degree), KEY_INTEGER, 1, "3",
   "Polynomial degree; at least 2 for the incompressible model.", &degrees},
  {MEMBER(CaseSpace, quadrature), KEY_WORD, 1, "three_halves", "The rule for the nonlinear terms.",
   .words = case_quadrature_words},
  {0}};

static const Key time_keys[] = {
  {MEMBER(CaseTime, end), KEY_NUMBER, 1, NULL, "When the run ends.", &from_zero, .required = true},
  {MEMBER(CaseTime, adaptive), KEY_BOOLEAN, 1, "true",
   "Whether steps follow the local CFL number, or are constant and follow from flow.max_velocity."},
  {MEMBER(CaseTime, step), KEY_NUMBER, 1, "auto",
   "A fixed step size. The last step is shortened to reach the end.", &positive},
  {MEMBER(CaseTime, max_step), KEY_NUMBER, 1, NULL, "A limit on computed step sizes.", &positive},
  {MEMBER(CaseTime, steady), KEY_NUMBER, 1, NULL,
   "The run finishes when the velocity's root mean square rate of change falls below this.",
   &positive},
  {0}};

static const Key compressible_keys[] = {
  {MEMBER(CaseCompressible, mach), KEY_NUMBER, 1, "0.1",
   "flow.max_velocity over the reference speed of sound.", &positive, .excludes = "temperature"},
  {MEMBER(CaseCompressible, temperature), KEY_NUMBER, 1, NULL,
   "The reference temperature, from which the speed of sound then follows.", &positive,
   .excludes = "mach"},
  {MEMBER(CaseCompressible, absolute), KEY_BOOLEAN, 1, "false",
   "Whether every pressure, in the case and in its results, is measured from a vacuum."},
  {MEMBER(CaseCompressible, gamma), KEY_NUMBER, 1, "1.4", "Ratio of specific heats.", &above_one},
  {MEMBER(CaseCompressible, gas_constant), KEY_NUMBER, 1, "287", "Specific gas constant.",
   &positive},
  {MEMBER(CaseCompressible, prandtl), KEY_NUMBER, 1, "0.71", "Prandtl number.", &positive},
  {MEMBER(CaseCompressible, viscosity_law), KEY_WORD, 1, "constant",
   "How the dynamic viscosity depends on the temperature.", .words = law_words},
  {MEMBER(CaseCompressible, sutherland), KEY_NUMBER, 1, "0.4042",
   "Sutherland's temperature over the reference temperature.", &positive},
  {MEMBER(CaseCompressible, form), KEY_WORD, 1, "weak",
   "The paper's form, or a split form that stays stable on coarse meshes. With shocks the default "
   "is entropy.", .words = form_words},
  {MEMBER(CaseCompressible, shocks), KEY_BOOLEAN, 1, "false",
   "Whether shocks are captured, and density and pressure kept positive."},
  {MEMBER(CaseCompressible, flux), KEY_WORD, 1, "lax_friedrichs",
   "The convective flux between cells and at a far field.", .words = case_flux_words},
  {MEMBER(CaseCompressible, scheme), KEY_WORD, 1, "rkc73",
   "Runge-Kutta scheme. The digits are its stages and its order.", .words = case_scheme_words},
  {MEMBER(CaseCompressible, courant), KEY_NUMBER, 1, "auto",
   "Courant number; auto is the scheme's own, 0.5 for rkc73.", &positive},
  {MEMBER(CaseCompressible, diffusion), KEY_NUMBER, 1, "auto",
   "Diffusion number; auto is the scheme's own, 0.02 for rkc73.", &positive},
  {MEMBER(CaseCompressible, tolerance), KEY_NUMBER, 1, NULL,
   "Chooses each step so that its estimated error, relative to the state, is about this.",
   &step_errors},
  {MEMBER(CaseCompressible, precision), KEY_WORD, 1, "double",
   "With mixed, the weak form's fluxes are computed in single precision.",
   .words = precision_words},
  {MEMBER(CaseCompressible, source), KEY_FIELD, 5, NULL,
   "Sources of mass, the three momenta and energy, per volume.", .depth = DEPTH_ZERO},
  {0}};

static const Key incompressible_keys[] = {
  {MEMBER(CaseIncompressible, order), KEY_INTEGER, 1, "2", "Order of the BDF scheme.", &orders},
  {MEMBER(CaseIncompressible, courant), KEY_NUMBER, 1, "auto",
   "Courant number; auto is 0.4, or less where stability or accuracy needs it.", &positive},
  {MEMBER(CaseIncompressible, upwind), KEY_NUMBER, 1, "0.5",
   "Factor on the convective flux's dissipation; 1 is Lax-Friedrichs.", &from_zero},
  {MEMBER(CaseIncompressible, penalty), KEY_WORD, 1, "final",
   "Whether the penalty terms act in the projection or in a final step.", .words = penalty_words},
  {MEMBER(CaseIncompressible, divergence_penalty), KEY_NUMBER, 1, "1",
   "Factor on the penalty of divergence.", &from_zero},
  {MEMBER(CaseIncompressible, continuity_penalty), KEY_NUMBER, 1, "1",
   "Factor on the penalty of jumps in normal velocity.", &from_zero},
  {MEMBER(CaseIncompressible, tolerance), KEY_NUMBER, 1, "1e-2",
   "Relative tolerance of the linear solvers.", &fraction},
  {MEMBER(CaseIncompressible, max_iterations), KEY_INTEGER, 1, "1000",
   "Iterations after which a linear solver ends the run.", &from_one},
  {MEMBER(CaseIncompressible, substeps), KEY_INTEGER, 1, "0",
   "Convection sub-cycles in a step; 0 for none.", &substeps},
  {0}};

static const Key initial_keys[] = {
  STATE_KEYS(0),
  {MEMBER(CaseState, from), KEY_PATH, 1, NULL,
   "Another run's directory, or a VTU file, to start from. The other keys are then added to it."},
  {0}};

static const Key exact_keys[] = {
  STATE_KEYS(0),
  {MEMBER(CaseState, start), KEY_BOOLEAN, 1, "false",
   "Whether the start and the time scheme's history come from here, in place of [initial]."},
  {0}};

static const Key boundary_keys[] = {
  {MEMBER(CaseBoundary, type), KEY_WORD, 1, "wall", "The condition.", .words = case_boundary_words},
  {MEMBER(CaseBoundary, velocity), KEY_FIELD, 3, NULL, "The velocity; zero if not given.",
   .types = WALL | INFLOW | FARFIELD, .depth = DEPTH_SWIRL},
  {MEMBER(CaseBoundary, velocity_gradient), KEY_FIELD, 3, NULL,
   "The velocity's normal derivative; zero if not given.", .types = OUTFLOW, .depth = DEPTH_SWIRL},
  {MEMBER(CaseBoundary, pressure), KEY_FIELD, 1, NULL,
   "The pressure, measured from the reference pressure. A gas's inflow with it has its whole state "
   "imposed. If it is not given, an outflow's balances the swirl, and is zero without one.",
   .types = INFLOW | OUTFLOW | FARFIELD},
  {MEMBER(CaseBoundary, temperature), KEY_FIELD, 1, NULL,
   "A gas's temperature. A wall without it is adiabatic.", .excludes = "density",
   .types = WALL | INFLOW | FARFIELD},
  {MEMBER(CaseBoundary, density), KEY_FIELD, 1, NULL, "A gas's density.", .excludes = "temperature",
   .types = INFLOW | FARFIELD},
  {MEMBER(CaseBoundary, supersonic), KEY_BOOLEAN, 1, "false",
   "Whether a gas's inflow imposes all of its state, and an outflow none, at any speed.",
   .types = INFLOW | OUTFLOW},
  {MEMBER(CaseBoundary, partner), KEY_TEXT, 1, NULL,
   "The boundary that this one is a shifted or rotated copy of.", .types = PERIODIC},
  {MEMBER(CaseBoundary, forces), KEY_BOOLEAN, 1, "false",
   "Whether the history records the force on it.",
   .types = NOT_PERIODIC},
  {MEMBER(CaseBoundary, torque), KEY_BOOLEAN, 1, "false",
   "Whether the history records the torque on it.",
   .types = NOT_PERIODIC},
  {MEMBER(CaseBoundary, center), KEY_NUMBER, 3, "0, 0, 0", 
   "The point that the torque is about, and an outflow's swirl if that is not its middle.",
   .types = NOT_PERIODIC, .depth = DEPTH_ZERO},
  {MEMBER(CaseBoundary, force_parts), KEY_BOOLEAN, 1, "false",
   "Whether the history records the force's parts from pressure and from friction.",
   .types = NOT_PERIODIC},
  {MEMBER(CaseBoundary, flow_rate), KEY_BOOLEAN, 1, "false",
   "Whether the history records the flow out through it.",
   .types = NOT_PERIODIC},
  {MEMBER(CaseBoundary, profile), KEY_BOOLEAN, 1, "false",
   "Whether its pressure and wall shear go into surfaces/NAME.csv at the end.",
   .types = NOT_PERIODIC},
  {0}};

static const Key scalar_keys[] = {
  {MEMBER(CaseScalar, diffusivity), KEY_NUMBER, 1, "0", "Its diffusivity.", &from_zero},
  {MEMBER(CaseScalar, initial), KEY_FIELD, 1, NULL, "Its value at the start; zero if not given."},
  {MEMBER(CaseScalar, source), KEY_FIELD, 1, NULL, "The rate at which it is made."},
  {MEMBER(CaseScalar, exact), KEY_FIELD, 1, NULL,
   "A known solution, against which its error is reported."},
  {MEMBER(CaseScalar, bounds), KEY_NUMBER, 2, NULL, "A range that it is kept within."},
  {MEMBER(CaseScalar, buoyancy), KEY_NUMBER, 3, NULL,
   "The fluid's acceleration per unit of it, in the incompressible model.", .depth = DEPTH_ZERO},
  {0}};

static const Key particles_keys[] = {
  {MEMBER(CaseParticles, from), KEY_NUMBER, 3, NULL, "The first point of release.",
   .required = true, .depth = DEPTH_ZERO},
  {MEMBER(CaseParticles, to), KEY_NUMBER, 3, NULL, "The last one; the same if not given.",
   .depth = DEPTH_ZERO},
  {MEMBER(CaseParticles, points), KEY_INTEGER, 1, "1", "The number of equally spaced points.",
   &cell_counts},
  {MEMBER(CaseParticles, interval), KEY_NUMBER, 1, "0",
   "Simulated time between releases; 0 for just one.", &from_zero},
  {MEMBER(CaseParticles, start), KEY_NUMBER, 1, "0", "The time of the first release.", &from_zero},
  {MEMBER(CaseParticles, limit), KEY_INTEGER, 1, "1000000",
   "The most that are kept. Beyond it the oldest go.", &particle_counts},
  {0}};

#define DERIVED_VALUE                                                                              \
  {MEMBER(CaseDerived, value), KEY_DERIVED, 1, NULL,                                               \
   "It may use u, v, w and p, derivatives such as du_dy, scalars, arrays and fields.",             \
   .required = true}

static const Key field_keys[] = {DERIVED_VALUE, {0}};

static const Key monitor_keys[] = {
  DERIVED_VALUE,
  {MEMBER(CaseDerived, reduce), KEY_WORD, 1, "mean", "What is taken of it.", .words = reduce_words},
  {MEMBER(CaseDerived, boundary), KEY_TEXT, 1, NULL,
   "The boundary that it is taken over, in place of the domain."},
  {0}};

static const Key sponge_keys[] = {
  {MEMBER(CaseSponge, strength), KEY_FIELD, 1, NULL,
   "The rate at which the flow approaches the state below; zero outside the layer.",
   .required = true},
  STATE_KEYS(offsetof(CaseSponge, state)),
  {0}};

static const Key modes_keys[] = {
  {MEMBER(CaseModes, count), KEY_INTEGER, 1, "4", "How many modes, from mode 0 on.", &mode_counts},
  {0}};

static const Key history_keys[] = {CADENCE(CaseHistory, "10", "rows"), {0}};

static const Key fields_keys[] = {
  CADENCE(CaseFields, "0", "snapshots"),
  {MEMBER(CaseFields, degree), KEY_INTEGER, 1, "auto",
   "Degree of the cells written; auto is space.degree.", &degrees},
  {MEMBER(CaseFields, cells), KEY_WORD, 1, "lagrange",
   "One curved cell for each, or linear sub-cells, which more programs read.", .words = cell_words},
  {MEMBER(CaseFields, arrays), KEY_NAME, 1, NULL,
   "The arrays to write beside the usual ones, separated by commas, or all."},
  {0}};

static const Key checkpoint_keys[] = {
  CADENCE(CaseCheckpoint, "0", "checkpoints"),
  {MEMBER(CaseCheckpoint, wall_interval), KEY_DURATION, 1, "30min",
   "Wall time between checkpoints; 0 for none.", &from_zero},
  {0}};

static const Key catalyst_keys[] = {
  {MEMBER(CaseCatalyst, scripts), KEY_SCRIPTS, 1, "none", "The views to run."},
  CADENCE(CaseCatalyst, "50", "frames"),
  {MEMBER(CaseCatalyst, degree), KEY_INTEGER, 1, "auto",
   "Degree of the cells that scripts see; auto is space.degree.", &degrees},
  {MEMBER(CaseCatalyst, live), KEY_TEXT, 1, "off",
   "The host:port at which a ParaView waits for Catalyst Live."},
  {MEMBER(CaseCatalyst, live_listener), KEY_WORD, 1, "own",
   "Whose listener on loopback the run talks to: its own user's, or anybody's.",
   .words = listener_words},
  {MEMBER(CaseCatalyst, timeout), KEY_DURATION, 1, "600",
   "How long a view may take before it counts as hung.", &positive},
  {MEMBER(CaseCatalyst, live_timeout), KEY_DURATION, 1, "300",
   "How long a viewer may hold the run before it is dropped.", &positive},
  {MEMBER(CaseCatalyst, display), KEY_WORD, 1, "auto",
   "Whether to start a private X server where ParaView needs one and there is none.",
   .words = display_words},
  {MEMBER(CaseCatalyst, backend), KEY_WORD, 1, "auto",
   "ParaView inside every rank, or in a process of its own; auto is linked where that works.",
   .words = backend_words},
  {MEMBER(CaseCatalyst, paraview), KEY_SCRIPT, 1, NULL,
   "The pvpython or pvbatch for the back end process, where it is not the one on PATH."},
  {0}};

static const Key view_keys[] = {
  {MEMBER(CaseView, script), KEY_SCRIPT, 1, NULL, "The view's script, where it is not NAME."},
  {MEMBER(CaseView, field), KEY_NAME, 1, NULL, "The array to show."},
  {MEMBER(CaseView, level), KEY_NUMBER, 1, NULL, "The isosurface's value."},
  {MEMBER(CaseView, color), KEY_NAME, 1, NULL, "The array that colours."},
  {MEMBER(CaseView, range), KEY_NUMBER, 2, NULL, "The ends of the colour scale."},
  {MEMBER(CaseView, colormap), KEY_TEXT, 1, NULL, "One of ParaView's colour presets."},
  {MEMBER(CaseView, camera), KEY_NUMBER, 3, NULL, "Where the camera stands."},
  {MEMBER(CaseView, focus), KEY_NUMBER, 3, NULL, "The point that it looks at.",
   .depth = DEPTH_FREE},
  {MEMBER(CaseView, up), KEY_NUMBER, 3, NULL, "The direction that is up in the image."},
  {MEMBER(CaseView, zoom), KEY_NUMBER, 1, NULL, "Magnification.", &positive},
  {MEMBER(CaseView, size), KEY_INTEGER, 2, NULL, "The image's width and height.", &pixels},
  {MEMBER(CaseView, origin), KEY_NUMBER, 3, NULL, "A point of the view's plane.",
   .depth = DEPTH_FREE},
  {MEMBER(CaseView, normal), KEY_NUMBER, 3, NULL, "The plane's normal."},
  {MEMBER(CaseView, seeds), KEY_INTEGER, 1, NULL, "The number of streamlines.", &seeds},
  {MEMBER(CaseView, from), KEY_NUMBER, 3, NULL, "The point that streamlines start from.",
   .depth = DEPTH_FREE},
  {MEMBER(CaseView, to), KEY_NUMBER, 3, NULL, "The end of a line of such points.",
   .depth = DEPTH_FREE},
  {MEMBER(CaseView, boundary), KEY_TEXT, 1, NULL, "The boundaries to show, separated by commas."},
  {MEMBER(CaseView, particles), KEY_TEXT, 1, NULL, "The particles to show, separated by commas."},
  {MEMBER(CaseView, bodies), KEY_BOOLEAN, 1, NULL,
   "Whether bodies that stand in the flow are drawn, as they are unless this is false."},
  {MEMBER(CaseView, when), KEY_TEXT, 1, NULL,
   "A formula of t and the history's columns. A frame that is due is drawn only where it is not 0."},
  {MEMBER(CaseView, quality), KEY_WORD, 1, NULL, "How much work a frame gets; normal if not given.",
   .words = quality_words},
  {MEMBER(CaseView, style), KEY_WORD, 1, NULL, "A dark ground, as if not given, or a white one.",
   .words = style_words},
  {MEMBER(CaseView, axes), KEY_BOOLEAN, 1, NULL, "Whether the axes' directions are drawn."},
  {MEMBER(CaseView, orbit), KEY_NUMBER, 1, NULL,
   "Degrees that the camera goes around the flow in a unit of time."},
  CADENCE(CaseView, NULL, "this view's frames"),
  {0}};

static const Key probe_keys[] = {
  {MEMBER(CaseProbe, at), KEY_NUMBER, 3, NULL, "Its position.", .required = true,
   .depth = DEPTH_ZERO},
  {0}};

static const Key line_keys[] = {
  {MEMBER(CaseLine, from), KEY_NUMBER, 3, NULL, "Its first point.", .required = true,
   .depth = DEPTH_ZERO},
  {MEMBER(CaseLine, to), KEY_NUMBER, 3, NULL, "Its last point.", .required = true,
   .depth = DEPTH_ZERO},
  {MEMBER(CaseLine, points), KEY_INTEGER, 1, "101", "The number of equally spaced points.",
   &line_points},
  CADENCE(CaseLine, "0", "samples into line_series/NAME.csv"),
  {MEMBER(CaseLine, crossing), KEY_WORD, 1, "along",
   "Whose zero crossings the summary lists; along is the velocity along the line.",
   .words = crossing_words},
  {0}};

static const Key statistics_keys[] = {
  {MEMBER(CaseStatistics, start), KEY_NUMBER, 1, "0", "When averaging begins.", &from_zero},
  CADENCE(CaseStatistics, "10", "samples"),
  {MEMBER(CaseStatistics, direction), KEY_WORD, 1, "none",
   "The direction normal to the walls, for profiles averaged over planes.", .words = axis_words},
  {0}};

static const Key spectrum_keys[] = {CADENCE(CaseSpectrum, "0", "spectra"), {0}};

#define SINGLE(member, help) .name = #member, member##_keys, help, offsetof(Case, member)
#define NAMED(word, array, type, help)                                                             \
  .name = #word, word##_keys, help, offsetof(Case, array), sizeof(type), offsetof(Case, word##_count)

const Section keys_sections[] = {
  {.name = "constants", .help = "NAME = number, for use in any number or formula."},
  {.name = "formulas", .help = "NAME = formula of x, y, z and t, for use in other formulas."},
  {SINGLE(mesh, "The domain and its cells.")},
  {SINGLE(flow, "The fluid.")},
  {SINGLE(space, "The discretisation in space.")},
  {SINGLE(time, "The length of the run and of its steps.")},
  {SINGLE(compressible, "Settings of the compressible model, which the other ignores.")},
  {SINGLE(incompressible, "Settings of the incompressible model, which the other ignores.")},
  {SINGLE(initial, "The state at the start. By default it is at rest, in the reference state.")},
  {SINGLE(exact, "A known solution, against which errors are reported.")},
  {NAMED(boundary, boundaries, CaseBoundary,
         "A boundary's condition. The name default covers those that no section names. "
         "SCALAR = formula gives a scalar's value there, and SCALAR_flux = formula its diffusive "
         "flux into the fluid."),
   .takes_scalars = true},
  {NAMED(sponge, sponges, CaseSponge, "A layer in which the flow is drawn towards a given state.")},
  {NAMED(scalar, scalars, CaseScalar, "A field that the flow carries, such as dye or heat.")},
  {NAMED(particles, particles, CaseParticles,
         "Tracers that are released along a line, and written to particles/NAME.csv at the end.")},
  {NAMED(field, derived, CaseDerived, "An array that is derived from the flow.")},
  {NAMED(monitor, monitors, CaseDerived, "A column of the history that is derived from the flow.")},
  {SINGLE(history, "The rows of history.csv.")},
  {SINGLE(fields, "Snapshots as VTU files, if the section is present."), .optional = true},
  {SINGLE(checkpoint, "Checkpoints, beside the one at the end of every run.")},
  {SINGLE(catalyst, "Visualisation in situ.")},
  {NAMED(view, views, CaseView, "Options of a view. It chooses whatever is not given.")},
  {NAMED(probe, probes, CaseProbe, "A point whose values go into the history.")},
  {NAMED(line, lines, CaseLine, "A line that is sampled into lines/NAME.csv at the end.")},
  {SINGLE(statistics, "Averages over time, if the section is present."), .optional = true},
  {SINGLE(spectrum, "The kinetic energy spectrum of a periodic box, if the section is present."),
   .optional = true},
  {SINGLE(modes, "The kinetic energy in azimuthal modes, if the section is present."),
   .optional = true},
  {0}};
// clang-format on

const Key *section_find_key(const Section *section, const char *name) {
  for (const Key *key = section->keys; key && key->name; key++)
    if (!strcasecmp(key->name, name))
      return key;
  return NULL;
}
