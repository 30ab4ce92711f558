// A case and all that is built from it. Every function is collective.
#ifndef WHORL_APP_RUN_SIMULATION_H
#define WHORL_APP_RUN_SIMULATION_H

#include "app/arguments.h"
#include "app/run/capacity.h"
#include "insitu/insitu.h"
#include "observers/observer.h"

// Start from {.comm = ...}.
typedef struct {
  MPI_Comm comm;
  Case *setup;
  // Those that the mesh, and the solver and observers, point into. They differ from that only once
  // the run has been steered, and then in nothing that matters to these.
  Case *meshed, *solved;
  CaseOverrides overrides; // they point into the command line
  Demand demand;
  MeshFile *mesh_file; // between loading and building
  Mesh *mesh;
  Space *space;
  Solver *solver;
  Observers *observers;
  double view_check_seconds; // mostly for loading ParaView
} Simulation;

// For one rank. A new string: the file of a case that is given as a path or an installed one's
// name.
char *simulation_find_case(const char *name, Error *error);

// Reads such a case, and estimates its demand.
bool simulation_load(Simulation *simulation, const char *name, WordList settings, WordList scripts,
                     Error *error);

// Refuses a case that is too large, and else builds the rest in its initial state.
bool simulation_build(Simulation *simulation, Error *error);

// Finds what a run would refuse in the case's views.
bool simulation_check_views(Simulation *simulation, Error *error);

// The same for the arrays of its snapshots.
bool simulation_check_arrays(const Simulation *simulation, Error *error);

// Takes over a case in place of `setup`, and if the solver was `renewed` for it, of `solved`.
void simulation_adopt(Simulation *simulation, Case *next, bool renewed);

// Tells what the mesh's file asks for and does not get. simulation_build does so itself.
void simulation_warn_of_mesh(const Mesh *mesh);

// Takes one that is partly built.
void simulation_destroy(Simulation *simulation);

// Of the solver and the observers.
SolverState simulation_state(const Simulation *simulation);

// What views need to know of the simulation as it stands.
InSituSetup simulation_views(const Simulation *simulation, const char *directory);

#endif
