// The solution as VTK grids. Geometry is built when first asked for, and an array at most once a
// step. All channels share their points.
#ifndef WHORL_INSITU_ADAPTOR_CHANNELS_H
#define WHORL_INSITU_ADAPTOR_CHANNELS_H

#include <array>
#include <vector>

#include <vtkDoubleArray.h>
#include <vtkNew.h>
#include <vtkPoints.h>
#include <vtkSmartPointer.h>
#include <vtkUnstructuredGrid.h>

#include "insitu/backend.h"

enum Channel {
  CHANNEL_LAGRANGE, // one Lagrange hexahedron per cell
  CHANNEL_LINEAR,   // linear sub-cells
  CHANNEL_SMOOTH,   // sub-cells that share their corners, with continuous arrays
  CHANNELS
};

class Channels {
public:
  explicit Channels(const BackendFlow &flow);

  // Takes the arrays off all grids, so that no script sees those of an earlier step.
  void begin_step(double time);

  // The channel's grid, with at least the arrays whose bits are set in `wanted`. Collective for
  // CHANNEL_SMOOTH.
  vtkUnstructuredGrid *provide(Channel channel, unsigned wanted);

  const BackendFlow &flow;

private:
  struct Arrays {
    std::array<vtkSmartPointer<vtkDoubleArray>, BACKEND_MAX_ARRAYS> items;
    unsigned current = 0;
  };

  vtkDoubleArray *storage(Arrays &arrays, int index) const;
  void sample(unsigned wanted);
  void smooth(unsigned wanted);
  void build(Channel channel);
  void connect_lagrange(vtkUnstructuredGrid *grid) const;
  void connect_linear(vtkUnstructuredGrid *grid, const std::vector<int32_t> &first) const;

  vtkIdType cell_nodes;
  vtkIdType node_count;
  double time = 0;
  vtkSmartPointer<vtkPoints> points;
  vtkNew<vtkDoubleArray> time_value;
  std::array<vtkSmartPointer<vtkUnstructuredGrid>, CHANNELS> grids;
  Arrays sampled, joined;
};

#endif
