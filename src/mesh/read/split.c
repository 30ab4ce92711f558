#include "mesh/read/split.h"

#include "base/comm.h"
#include "base/hash.h"
#include "mesh/read/element.h"

static bool refuse_family(const Msh *msh, Family family, const char *what, const char *remedy,
                          Error *error) {
  const MshTally *tally = &msh->tallies[family];
  const int64_t node = msh_find_node(msh, tally->first_node);
  const Point unknown = {NAN, NAN, NAN};
  const double *at = node < 0 ? unknown : ((const MshNode *)msh->nodes.items)[node].position;
  return error_set(error, STATUS_INPUT,
                   "the mesh has %s (%zu, such as element %lld at " POINT_FORMAT "); %s", what,
                   tally->count, (long long)tally->first_tag, POINT_VALUES(at), remedy);
}

static void drop_z(List *nodes) {
  for (size_t i = 0; i < nodes->count; i++)
    ((MshNode *)nodes->items)[i].position[2] = 0;
}

static bool flatten(Msh *msh, Error *error) {
  Bounds bounds = bounds_empty();
  for (Family family = FAMILY_TRIANGLE; family <= FAMILY_QUADRANGLE; family++) {
    List *held = &msh->tallies[family].held;
    for (size_t i = 0; i < held->count; i++)
      bounds_include(&bounds, ((const MshNode *)held->items)[i].position);
    drop_z(held);
  }
  MPI_Allreduce(MPI_IN_PLACE, bounds.lower, 3, MPI_DOUBLE, MPI_MIN, msh->comm);
  MPI_Allreduce(MPI_IN_PLACE, bounds.upper, 3, MPI_DOUBLE, MPI_MAX, msh->comm);
  Point extent;
  point_subtract(bounds.upper, bounds.lower, extent);
  const double flat = 1e-10 * point_length(extent);
  const Family family = msh->tallies[FAMILY_QUADRANGLE].count ? FAMILY_QUADRANGLE : FAMILY_TRIANGLE;
  if (extent[2] > flat && fmin(extent[0], extent[1]) <= flat)
    return refuse_family(msh, family, "only 2D cells",
                         "a plane mesh must lie at a constant z, so rotate it there", error);
  if (extent[2] > flat)
    return refuse_family(msh, family, "only surface elements",
                         "mesh it with 'gmsh -3', and put its volumes into a Physical Volume, "
                         "without which Gmsh does not save them",
                         error);
  drop_z(&msh->nodes);
  for (MshSurface *curve = msh->surfaces.items;
       curve && curve < (MshSurface *)msh->surfaces.items + msh->surfaces.count; curve++)
    curve->bounds.lower[2] = curve->bounds.upper[2] = 0;
  return true;
}

// A new node that cells share is known by the corners that it is the middle of.
typedef struct {
  uint64_t key[2]; // two sums of their hashes
  int64_t tag;     // 0 in a free slot
} SharedNode;

typedef struct {
  Msh *msh;
  bool splits; // or only completes
  int rank, ranks;
  size_t slot_count; // a power of two
  SharedNode *slots;
  ElementType type; // of the pieces
  List pieces;      // as MshTally.cells
  CellNodes *nodes;
} Splitter;

static SharedNode *slot_of(const Splitter *splitter, int count, const int64_t *corners) {
  uint64_t key[2] = {0, 0};
  for (int i = 0; i < count; i++) {
    key[0] += hash_mix(corners[i]);
    key[1] += hash_mix(~hash_mix(corners[i]));
  }
  for (size_t at = key[0];; at++) {
    SharedNode *slot = &splitter->slots[at & (splitter->slot_count - 1)];
    if (!slot->tag)
      memcpy(slot->key, key, sizeof key);
    if (!memcmp(slot->key, key, sizeof key))
      return slot;
  }
}

// A node of a piece, the same for all elements of a family.
typedef struct {
  unsigned middle_of; // a bit for each corner of the element, if it is the piece's corner
  double *weights;    // on the element's nodes
} Recipe;

// The middle of the part of an element that spans a corner and its neighbours in `towards`: bit d
// for the d-th of them. Returns that part's corners.
static unsigned find_middle(const ElementShape *shape, int corner, int towards, double *place) {
  int used[3] = {0};
  for (int k = 0, d = 0; k < BARYCENTRICS; k++) {
    place[k] = shape->factors[k] >= 0 && (shape->steps[corner][k] || towards >> d++ & 1);
    used[shape->factors[k] < 0 ? 0 : shape->factors[k]] += (int)place[k];
  }
  unsigned corners = (1U << shape->corner_count) - 1;
  for (int k = 0; k < BARYCENTRICS && shape->factors[k] >= 0; k++) {
    place[k] /= used[shape->factors[k]];
    for (int other = 0; other < shape->corner_count; other++)
      if (place[k] == 0 && shape->steps[other][k])
        corners &= ~(1U << other);
  }
  return corners;
}

// For the node at `index` among the tensor-product points of the piece at a corner.
static unsigned place_in_piece(const ElementShape *shape, int corner, int index, double *place) {
  const int order = shape->type.order, dimensions = msh_family_dimensions(shape->type.family);
  unsigned middle_of = 0;
  for (int towards = 0; towards < 1 << dimensions; towards++) {
    double share = 1, middle[BARYCENTRICS];
    for (int d = 0, rest = index; d < dimensions; d++, rest /= order + 1) {
      const double xi = (double)(rest % (order + 1)) / order;
      share *= towards >> d & 1 ? xi : 1 - xi;
    }
    const unsigned corners = find_middle(shape, corner, towards, middle);
    middle_of = share == 1 ? corners : middle_of;
    for (int k = 0; k < BARYCENTRICS; k++)
      place[k] += share * middle[k];
  }
  return middle_of;
}

// [pieces][nodes of a piece], with their weights behind them. The caller frees it.
static Recipe *list_recipes(const Splitter *splitter, const ElementShape *shape, int pieces) {
  const size_t count = (size_t)pieces * splitter->type.nodes;
  Recipe *recipes = memory_new(count, sizeof *recipes + shape->type.nodes * sizeof(double));
  int places[MAX_ELEMENT_NODES];
  msh_node_places(splitter->type.family, splitter->type.order, places);
  for (size_t i = 0; i < count; i++) {
    const int node = (int)(i % splitter->type.nodes);
    double place[BARYCENTRICS] = {0};
    if (splitter->splits)
      recipes[i].middle_of =
          place_in_piece(shape, (int)(i / splitter->type.nodes), places[node], place);
    for (int k = 0; !splitter->splits && k < BARYCENTRICS; k++)
      place[k] = (double)shape->steps[node][k] / shape->type.order;
    recipes[i].weights = (double *)(recipes + count) + i * shape->type.nodes;
    element_weights(shape, place, recipes[i].weights);
  }
  return recipes;
}

static void blend(const Recipe *recipe, const MshNode *nodes, int count, Point position) {
  for (int d = 0; d < 3; d++) {
    position[d] = 0;
    for (int i = 1; i < count; i++)
      position[d] += recipe->weights[i] * (nodes[i].position[d] - nodes[0].position[d]);
    position[d] += nodes[0].position[d];
  }
}

// One element of the file.
typedef struct {
  int count;              // of its nodes
  const int64_t *corners; // their tags
  const MshNode *nodes;   // [count], or NULL if another rank holds them
} WholeElement;

// The tag of a piece's corner. `on_face` is whether it is the middle of a face of the element. A
// new one has the position zero, except on the rank that holds the element.
static int64_t make_corner(Splitter *splitter, const WholeElement *element, const Recipe *recipe,
                           bool on_face) {
  Msh *msh = splitter->msh;
  int64_t corners[MAX_ELEMENT_CORNERS] = {0};
  int count = 0;
  for (int corner = 0; corner < MAX_ELEMENT_CORNERS; corner++)
    if (recipe->middle_of >> corner & 1)
      corners[count++] = element->corners[corner];
  if (count < 2)
    return corners[0];
  SharedNode *slot = slot_of(splitter, count, corners);
  if (slot->tag)
    return slot->tag;
  MshMiddle middle = {.node = (int64_t)msh->nodes.count};
  for (int i = 0; on_face && i < 4; i++)
    middle.corners[i] = (int32_t)msh_find_node(msh, corners[i < count ? i : count - 1]);
  if (on_face)
    LIST_ADD(&msh->middles, MshMiddle) = middle;
  MshNode node = {.tag = slot->tag = ++msh->last_tag};
  if (element->nodes)
    blend(recipe, element->nodes, element->count, node.position);
  LIST_ADD(&msh->nodes, MshNode) = node;
  return node.tag;
}

// Collective. Lists the pieces of a family's cells, with their corners and holders.
static void add_pieces(Splitter *splitter, const MshTally *tally, int pieces,
                       const Recipe *recipes) {
  Msh *msh = splitter->msh;
  const int corners = 1 << msh->dimensions, stride = 1 + msh_node_count(tally->type.family, 1);
  // Of Gmsh's corners of a piece, those that lie in the middle of a face of the element.
  const unsigned on_faces = msh->dimensions == 2 ? 0x0a : 0xa4;
  const size_t first_new = msh->nodes.count;
  for (size_t cell = 0, held = 0; cell < tally->count; cell++) {
    const int64_t *tags = (const int64_t *)tally->cells.items + cell * stride;
    const int holder = msh_cell_holder(splitter->ranks, cell);
    WholeElement element = {tally->type.nodes, .corners = tags + 1};
    if (holder == splitter->rank)
      element.nodes = (const MshNode *)tally->held.items + held++ * element.count;
    for (size_t piece = 0; piece < (size_t)pieces; piece++) {
      splitter->nodes->holders[splitter->pieces.count / (1 + corners)] = holder;
      LIST_ADD(&splitter->pieces, int64_t) = tags[0];
      for (int i = 0; i < corners; i++)
        LIST_ADD(&splitter->pieces, int64_t) =
            splitter->splits
                ? make_corner(splitter, &element, &recipes[piece * splitter->type.nodes + i],
                              on_faces >> i & 1)
                : element.corners[i];
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, (MshNode *)msh->nodes.items + first_new,
                (int)((msh->nodes.count - first_new) * sizeof(MshNode) / sizeof(int64_t)),
                MPI_INT64_T, MPI_BOR, msh->comm);
}

// Adds the nodes of a piece of an element that this rank holds. places[] is from msh_node_places.
static void add_piece_nodes(const Splitter *splitter, int64_t piece, const WholeElement *element,
                            const Recipe *recipes, const int *places) {
  const Msh *msh = splitter->msh;
  const int corners = 1 << msh->dimensions, length = splitter->type.nodes;
  const int64_t *tags = (const int64_t *)splitter->pieces.items + piece * (1 + corners) + 1;
  CellRecord *record = list_extend(&splitter->nodes->own, splitter->nodes->size);
  record->cell = piece;
  for (int i = 0; i < length; i++) {
    MshNode node = {.tag = -1 - (piece * length + i)};
    if (!splitter->splits && i < element->count)
      node = element->nodes[i];
    else if (i < corners)
      node = ((const MshNode *)msh->nodes.items)[msh_find_node(msh, tags[i])];
    else
      blend(&recipes[i], element->nodes, element->count, node.position);
    record->nodes[places[i]] =
        (CellNode){node.tag, .position = {node.position[0], node.position[1], node.position[2]}};
  }
}

static void split_family_cells(Splitter *splitter, const MshTally *tally) {
  SCOPED ElementShape *shape = element_shape(tally->type);
  const int pieces = splitter->splits ? shape->corner_count : 1, length = splitter->type.nodes;
  const bool ready = !splitter->splits && tally->type.nodes == length;
  SCOPED Recipe *recipes = list_recipes(splitter, shape, ready ? 0 : pieces);
  const size_t first = splitter->pieces.count / (1 + (1 << splitter->msh->dimensions));
  add_pieces(splitter, tally, pieces, recipes);
  cell_nodes_reserve(splitter->nodes, &splitter->nodes->own,
                     tally->held.count / tally->type.nodes * pieces);
  int places[MAX_ELEMENT_NODES];
  msh_node_places(splitter->type.family, splitter->type.order, places);
  WholeElement element = {tally->type.nodes, .nodes = tally->held.items};
  for (size_t cell = 0; cell < tally->count; cell++) {
    if (msh_cell_holder(splitter->ranks, cell) != splitter->rank)
      continue;
    for (size_t piece = 0; piece < (size_t)pieces; piece++)
      add_piece_nodes(splitter, (int64_t)(first + cell * pieces + piece), &element,
                      recipes + piece * length, places);
    element.nodes += element.count;
  }
}

// One that lies on no cell gets corners that no node has.
static void split_facets(const Splitter *splitter) {
  Msh *msh = splitter->msh;
  const List whole = msh->quads;
  msh->quads = (List){0};
  for (size_t i = 0; i < whole.count; i++) {
    const MshQuad quad = ((const MshQuad *)whole.items)[i];
    const int count = msh->dimensions == 2 ? 2 : quad.corners[2] == quad.corners[3] ? 3 : 4;
    const int64_t middle = slot_of(splitter, count, quad.corners)->tag;
    for (int corner = 0; middle && corner < count; corner++) {
      const int64_t own = quad.corners[corner];
      const int64_t next =
          slot_of(splitter, 2, (int64_t[]){own, quad.corners[(corner + 1) % count]})->tag;
      const int64_t last =
          slot_of(splitter, 2, (int64_t[]){own, quad.corners[(corner + count - 1) % count]})->tag;
      LIST_ADD(&msh->quads, MshQuad) =
          (MshQuad){{own, next, count == 2 ? own : middle, last}, quad.entity, quad.physical};
    }
  }
  free(whole.items);
}

static bool check_size(const Msh *msh, double pieces, double nodes, Error *error) {
  const bool numbered = msh->last_tag < INT64_MAX / 2;
  return (pieces <= MAX_BLOCKS && nodes + (double)msh->nodes.count <= INT32_MAX && numbered) ||
         error_set(
             error, STATUS_INPUT,
             "the mesh is too large to hold on every rank; use a coarser one with mesh.refine");
}

static bool make_pieces(Splitter *splitter, Error *error) {
  Msh *msh = splitter->msh;
  double pieces = 0;
  for (const MshTally *tally = msh->tallies; tally < msh->tallies + FAMILY_COUNT; tally++)
    if (tally->cells.count > 0) {
      splitter->type.order = tally->type.order;
      pieces +=
          (double)tally->count * (splitter->splits ? msh_node_count(tally->type.family, 1) : 1);
    }
  splitter->type.nodes = msh_node_count(splitter->type.family, splitter->type.order);
  // An element has fewer than three middles for each piece.
  if (!check_size(msh, pieces, splitter->splits ? 3 * pieces : 0, error))
    return false;
  splitter->nodes =
      cell_nodes_create(msh->comm, msh->dimensions, splitter->type.order + 1, (size_t)pieces);
  for (splitter->slot_count = 16; splitter->splits && (double)splitter->slot_count < 3 * pieces;)
    splitter->slot_count *= 2;
  splitter->slots = NEW(SharedNode, splitter->slot_count);
  for (MshTally *tally = msh->tallies; tally < msh->tallies + FAMILY_COUNT; tally++) {
    if (tally->cells.count > 0)
      split_family_cells(splitter, tally);
    msh_drop_cells(tally);
  }
  if (splitter->splits)
    split_facets(splitter);
  msh->tallies[splitter->type.family] =
      (MshTally){(size_t)pieces, .type = splitter->type, .cells = splitter->pieces};
  return true;
}

static bool split(Splitter *splitter, Error *error) {
  Msh *msh = splitter->msh;
  if (msh->tallies[FAMILY_PYRAMID].count > 0)
    return refuse_family(msh, FAMILY_PYRAMID, "pyramids",
                         "they cannot be split into hexahedra. Gmsh makes them where tetrahedra "
                         "meet quadrangles, so mesh with tetrahedra alone, without Recombine, or "
                         "let them meet only the triangles of prisms",
                         error);
  for (Family family = FAMILY_TRIANGLE; family < FAMILY_PYRAMID; family++)
    splitter->splits |= family != splitter->type.family && msh->tallies[family].cells.count > 0;
  if (!splitter->splits && msh->tallies[splitter->type.family].count == 0)
    return error_set(error, STATUS_INPUT,
                     "the mesh has no cells; mesh it with 'gmsh -3', and put its volumes into a "
                     "Physical Volume, or in a plane its surfaces into a Physical Surface");
  return msh_locate_nodes(msh, error) && (msh->dimensions == 3 || flatten(msh, error)) &&
         make_pieces(splitter, error);
}

CellNodes *split_cells(Msh *msh, Error *error) {
  Splitter splitter = {msh, .rank = comm_rank(msh->comm), .ranks = comm_size(msh->comm),
                       .type.family = split_family(msh)};
  split(&splitter, error);
  free(splitter.slots);
  return splitter.nodes;
}
