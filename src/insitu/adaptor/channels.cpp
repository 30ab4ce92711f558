#include "insitu/adaptor/channels.h"

#include <algorithm>
#include <chrono>
#include <numeric>

#include <vtkCellArray.h>
#include <vtkFieldData.h>
#include <vtkIdTypeArray.h>
#include <vtkInformation.h>
#include <vtkPointData.h>

namespace {

const int HEXAHEDRON_CORNERS[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                      {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};

// Gives the grid `count` cells of `size` nodes, and returns their node numbers to be filled in.
vtkIdType *make_cells(vtkUnstructuredGrid *grid, int type, vtkIdType count, vtkIdType size) {
  vtkNew<vtkIdTypeArray> offsets;
  offsets->SetNumberOfValues(count + 1);
  for (vtkIdType cell = 0; cell <= count; cell++)
    offsets->SetValue(cell, cell * size);
  vtkNew<vtkIdTypeArray> nodes;
  nodes->SetNumberOfValues(count * size);
  vtkNew<vtkCellArray> cells;
  cells->SetData(offsets, nodes);
  grid->SetCells(type, cells);
  return nodes->GetPointer(0);
}

} // namespace

Channels::Channels(const BackendFlow &flow)
    : flow(flow), cell_nodes((flow.degree + 1) * (flow.degree + 1) * (flow.degree + 1)),
      node_count(cell_nodes * static_cast<vtkIdType>(flow.cell_count)) {
  time_value->SetName("TimeValue");
  time_value->SetNumberOfValues(1);
}

void Channels::begin_step(double new_time) {
  time = new_time;
  time_value->SetValue(0, time);
  time_value->Modified();
  sampled.current = joined.current = 0;
  for (const auto &grid : grids)
    if (grid)
      grid->GetPointData()->Initialize();
}

vtkDoubleArray *Channels::storage(Arrays &arrays, int index) const {
  auto &array = arrays.items[index];
  if (!array) {
    array = vtkSmartPointer<vtkDoubleArray>::New();
    array->SetName(flow.arrays[index].name);
    array->SetNumberOfComponents(flow.arrays[index].components);
    array->SetNumberOfTuples(node_count);
  }
  array->Modified();
  return array;
}

void Channels::sample(unsigned wanted) {
  const unsigned missing = wanted & ~sampled.current;
  if (!missing)
    return;
  double *values[BACKEND_MAX_ARRAYS] = {};
  for (int a = 0; a < flow.array_count; a++)
    if (missing >> a & 1)
      values[a] = storage(sampled, a)->GetPointer(0);
  flow.sample(flow.context, values);
  sampled.current |= missing;
}

void Channels::smooth(unsigned wanted) {
  for (int a = 0; a < flow.array_count; a++) {
    if (!((wanted & ~joined.current) >> a & 1))
      continue;
    const int components = flow.arrays[a].components;
    double *values = storage(joined, a)->GetPointer(0);
    std::copy_n(sampled.items[a]->GetPointer(0), node_count * components, values);
    flow.join(flow.context, components, values);
  }
  joined.current |= wanted;
}

void Channels::connect_lagrange(vtkUnstructuredGrid *grid) const {
  vtkIdType *nodes = make_cells(grid, VTK_LAGRANGE_HEXAHEDRON, node_count / cell_nodes, cell_nodes);
  std::iota(nodes, nodes + node_count, 0);
}

// Where `first` is not empty, cells use first[node] in place of each node.
void Channels::connect_linear(vtkUnstructuredGrid *grid, const std::vector<int32_t> &first) const {
  const int degree = flow.degree;
  std::vector<int> pattern;
  for (int k = 0; k < degree; k++)
    for (int j = 0; j < degree; j++)
      for (int i = 0; i < degree; i++)
        for (const auto &corner : HEXAHEDRON_CORNERS)
          pattern.push_back(flow.node_index(degree, i + corner[0], j + corner[1], k + corner[2]));
  const vtkIdType count = node_count / cell_nodes * degree * degree * degree;
  vtkIdType *nodes = make_cells(grid, VTK_HEXAHEDRON, count, 8);
  for (vtkIdType start = 0; start < node_count; start += cell_nodes)
    for (const int node : pattern)
      *nodes++ = first.empty() ? start + node : first[start + node];
}

void Channels::build(Channel channel) {
  if (!points) {
    points = vtkSmartPointer<vtkPoints>::New();
    points->SetDataTypeToDouble();
    points->SetNumberOfPoints(node_count);
    flow.points(flow.context, vtkDoubleArray::FastDownCast(points->GetData())->GetPointer(0));
  }
  auto &grid = grids[channel];
  grid = vtkSmartPointer<vtkUnstructuredGrid>::New();
  grid->SetPoints(points);
  grid->GetFieldData()->AddArray(time_value);
  std::vector<int32_t> first;
  if (channel == CHANNEL_SMOOTH) {
    first.resize(node_count);
    flow.twins(flow.context, vtkDoubleArray::FastDownCast(points->GetData())->GetPointer(0),
               first.data());
  }
  if (channel == CHANNEL_LAGRANGE)
    connect_lagrange(grid);
  else
    connect_linear(grid, first);
}

vtkUnstructuredGrid *Channels::provide(Channel channel, unsigned wanted) {
  const auto start = std::chrono::steady_clock::now();
  if (!grids[channel])
    build(channel);
  sample(wanted);
  if (channel == CHANNEL_SMOOTH)
    smooth(wanted);
  const Arrays &arrays = channel == CHANNEL_SMOOTH ? joined : sampled;
  vtkUnstructuredGrid *grid = grids[channel];
  for (int a = 0; a < flow.array_count; a++)
    if (wanted >> a & 1)
      grid->GetPointData()->AddArray(arrays.items[a]);
  grid->GetInformation()->Set(vtkDataObject::DATA_TIME_STEP(), time);
  *flow.seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return grid;
}
