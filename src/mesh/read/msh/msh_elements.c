// The $Nodes and $Elements sections of a Gmsh file.
#include <string.h>

#include "mesh/read/msh/msh_reader.h"

// Beyond this, products of a few coordinates would overflow.
static const double LARGEST_COORDINATE = 1e50;

typedef struct {
  ElementType type;
  int64_t tag;
  int entity;
  int physical;
} ElementHeader;

static void read_position(Scanner *scanner, MshReader *reader, int64_t tag) {
  MshNode node = {.tag = tag};
  for (int d = 0; d < 3; d++) {
    node.position[d] = scanner_real(scanner);
    if (!(fabs(node.position[d]) <= LARGEST_COORDINATE))
      scanner_fail_damaged(scanner, "node %lld has the coordinate %g", (long long)tag,
                           node.position[d]);
  }
  reader->msh->last_tag = tag > reader->msh->last_tag ? tag : reader->msh->last_tag;
  msh_hand_on_node(reader, node);
}

static void skip_reals(Scanner *scanner, int count) {
  for (int i = 0; i < count && scanner_ok(scanner); i++)
    scanner_real(scanner);
}

static void read_nodes_2(Scanner *scanner, MshReader *reader) {
  const bool parametric = strcmp(scanner->section, "ParametricNodes") == 0;
  const int64_t count = scanner_size(scanner);
  scanner_begin_data(scanner);
  for (int64_t i = 0; i < count && scanner_ok(scanner); i++) {
    read_position(scanner, reader, scanner_size(scanner));
    if (parametric) {
      const int dimension = scanner_int(scanner);
      scanner_int(scanner);
      skip_reals(scanner, dimension < 3 ? dimension : 0);
    }
  }
}

typedef struct {
  int64_t first, last;
} TagRun;

// Returns how many nodes the block holds. All its tags come first, and mostly count up.
static int64_t read_node_block(Scanner *scanner, MshReader *reader) {
  const int dimension = scanner_int(scanner);
  scanner_int(scanner);
  const bool parametric = scanner_int(scanner) != 0;
  const int64_t count = scanner_size(scanner);
  List list = {0};
  for (int64_t i = 0; i < count && scanner_ok(scanner); i++) {
    const int64_t tag = scanner_size(scanner);
    TagRun *run = list.count ? (TagRun *)list.items + list.count - 1 : NULL;
    if (run && run->last == tag - 1)
      run->last = tag;
    else
      LIST_ADD(&list, TagRun) = (TagRun){tag, tag};
  }
  SCOPED TagRun *runs = list.items;
  for (size_t run = 0; run < list.count; run++)
    for (int64_t i = 0; i <= runs[run].last - runs[run].first && scanner_ok(scanner); i++) {
      read_position(scanner, reader, runs[run].first + i);
      skip_reals(scanner, parametric ? dimension : 0);
    }
  return count;
}

// Format 4.1 gives nodes and elements alike in blocks.
static void read_blocks(Scanner *scanner, MshReader *reader,
                        int64_t (*read_block)(Scanner *, MshReader *)) {
  scanner_begin_data(scanner);
  const int64_t blocks = scanner_size(scanner);
  const int64_t total = scanner_size(scanner);
  const ScannerPlace total_at = scanner->last;
  scanner_size(scanner);
  scanner_size(scanner);
  uint64_t found = 0;
  for (int64_t block = 0; block < blocks && scanner_ok(scanner); block++)
    found += (uint64_t)read_block(scanner, reader);
  if (found == (uint64_t)total)
    return;
  scanner->last = total_at;
  scanner_fail_damaged(scanner, "%lld entries are announced, but the blocks hold %llu",
                       (long long)total, (unsigned long long)found);
}

void msh_read_nodes(Scanner *scanner, MshReader *reader) {
  if (reader->msh->major_version == 2)
    read_nodes_2(scanner, reader);
  else
    read_blocks(scanner, reader, read_node_block);
}

static ElementType read_type(Scanner *scanner) {
  const int number = scanner_int(scanner);
  const ElementType type = msh_element_type(number);
  if (type.family == FAMILY_UNKNOWN || type.order > MAX_ELEMENT_ORDER)
    scanner_fail(scanner,
                 "element type %d is unknown; mesh with an order from 1 to %d, and save the "
                 "file again",
                 number, MAX_ELEMENT_ORDER);
  return type;
}

static void add_cell(Scanner *scanner, MshReader *reader, const ElementHeader *header,
                     const int64_t *nodes) {
  const ElementType type = header->type;
  const int dimensions = msh_family_dimensions(type.family);
  for (Family family = FAMILY_TRIANGLE; family < FAMILY_COUNT; family++) {
    const ElementType earlier = reader->msh->tallies[family].type;
    if (earlier.nodes == 0 || msh_family_dimensions(family) != dimensions ||
        (family == type.family ? earlier.nodes == type.nodes : earlier.order == type.order))
      continue;
    Scanner place = *scanner;
    place.error = dimensions == 2 ? &reader->plane_error : scanner->error;
    scanner_fail(&place,
                 "element %lld has %d nodes, but earlier ones have %d; give the whole mesh one "
                 "order, as 'gmsh -order N' does",
                 (long long)header->tag, type.nodes, earlier.nodes);
    return;
  }
  reader->msh->tallies[type.family].type = type;
  msh_hand_on_cell(reader, type, header->tag, nodes);
}

static void read_element_nodes(Scanner *scanner, MshReader *reader, const ElementHeader *header) {
  int64_t nodes[MAX_ELEMENT_NODES];
  memset(nodes, 0, 4 * sizeof *nodes);
  for (int i = 0; i < header->type.nodes; i++)
    nodes[i] = scanner_size(scanner);
  if (!scanner_ok(scanner))
    return;
  MshTally *tally = &reader->msh->tallies[header->type.family];
  if (tally->count++ == 0)
    *tally = (MshTally){1, header->tag, .first_node = nodes[0]};
  const Family family = header->type.family;
  const int dimensions = msh_family_dimensions(family);
  if (dimensions >= 2)
    add_cell(scanner, reader, header, nodes);
  if (dimensions == 1 || dimensions == 2)
    LIST_ADD(&reader->facets[dimensions].quads, MshQuad) =
        (MshQuad){{nodes[0], nodes[1], nodes[family == FAMILY_LINE ? 0 : 2],
                   nodes[msh_node_count(family, 1) - 1]},
                  header->entity,
                  header->physical};
}

// The first label is the physical group and the second the entity. Partitions follow.
static void read_labels(Scanner *scanner, int64_t count, ElementHeader *header) {
  for (int64_t i = 0; i < count && scanner_ok(scanner); i++) {
    const int label = scanner_int(scanner);
    if (i == 0)
      header->physical = abs(label);
    if (i == 1)
      header->entity = label;
  }
}

// Text gives each element its type and number of labels, and binary gives them to a run.
static void read_elements_2(Scanner *scanner, MshReader *reader) {
  int64_t left = scanner_size(scanner);
  scanner_begin_data(scanner);
  while (left > 0 && scanner_ok(scanner)) {
    const int64_t tag = scanner->binary ? 0 : scanner_size(scanner);
    const ElementType type = read_type(scanner);
    const int64_t run = scanner->binary ? scanner_size(scanner) : 1;
    if (run > left)
      scanner_fail_damaged(scanner, "a run of %lld elements exceeds the count announced",
                           (long long)run);
    const int64_t labels = scanner_size(scanner);
    for (int64_t i = 0; i < run && scanner_ok(scanner); i++) {
      ElementHeader header = {.type = type, .tag = scanner->binary ? scanner_size(scanner) : tag};
      read_labels(scanner, labels, &header);
      read_element_nodes(scanner, reader, &header);
    }
    left -= run;
  }
}

static int64_t read_element_block(Scanner *scanner, MshReader *reader) {
  scanner_int(scanner);
  ElementHeader header = {.entity = scanner_int(scanner)};
  header.type = read_type(scanner);
  const int64_t count = scanner_size(scanner);
  for (int64_t i = 0; i < count && scanner_ok(scanner); i++) {
    header.tag = scanner_size(scanner);
    read_element_nodes(scanner, reader, &header);
  }
  return count;
}

void msh_read_elements(Scanner *scanner, MshReader *reader) {
  if (reader->msh->major_version == 2)
    read_elements_2(scanner, reader);
  else
    read_blocks(scanner, reader, read_element_block);
}
