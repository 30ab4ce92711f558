// The frame of a Gmsh file and its small sections.
#include "mesh/read/msh/msh_reader.h"

#include <string.h>

#include "case/syntax/text.h"

enum { AFFINE_ENTRIES = 16, MOST_GROUPS_OF_SURFACE = 256 };

// How far from the identity the matrix of a shift may be.
static const double SHIFT_TOLERANCE = 1e-9;

// NULL for a dimension that bounds no mesh.
static MshFacets *facets_of(MshReader *reader, int dimension) {
  return dimension == 1 || dimension == 2 ? &reader->facets[dimension] : NULL;
}

static void read_byte_order(Scanner *scanner) {
  scanner_begin_data(scanner);
  const int one = scanner_int(scanner);
  scanner->swapped = one == 1 << 24;
  if (one != 1 && !scanner->swapped)
    scanner_fail_damaged(scanner, "the mark of the byte order is missing");
}

static void refuse_format(Scanner *scanner, double version) {
  scanner_fail(scanner,
               "the file has format %.1f, and Whorl reads 2.2 and 4.1; convert it with "
               "'gmsh FILE -save -format msh41 -o NEW.msh'",
               version);
}

static void read_format(Scanner *scanner, MshReader *reader) {
  const double version = scanner_real(scanner);
  const int binary = scanner_int(scanner);
  const int bytes = scanner_int(scanner);
  const int major = version >= 2 && version <= 2.2 ? 2 : version == 4.1 ? 4 : 0;
  if (major == 0)
    refuse_format(scanner, version);
  if (reader->msh->major_version != 0)
    scanner_fail_damaged(scanner, "a second mesh begins");
  if (binary != 0 && (binary != 1 || (bytes != 8 && (bytes != 4 || major == 2))))
    scanner_fail_damaged(scanner, "file type %d with numbers of %d bytes is unknown", binary,
                         bytes);
  reader->msh->major_version = major;
  scanner->size_bytes = major == 4 && bytes == 8 ? 8 : 4;
  scanner->file_is_binary = binary == 1;
  if (binary == 1)
    read_byte_order(scanner);
}

// Names are decoded as the case file is, so that the two match. A useless one leaves the number.
static void add_name(List *names, int physical, const char *bytes) {
  int line;
  SCOPED char *name = text_decode(bytes, strlen(bytes), &line, &(Error){0});
  if (name) {
    name[strcspn(name, "\n")] = '\0';
    text_trim(name);
  }
  if (!name || name[0] == '\0')
    return;
  MshName named = {.physical = physical};
  snprintf(named.name, sizeof named.name, "%s", name);
  LIST_ADD(names, MshName) = named;
}

static void read_names(Scanner *scanner, MshReader *reader) {
  for (int64_t left = scanner_size(scanner); left > 0 && scanner_ok(scanner); left--) {
    const int dimension = scanner_int(scanner);
    const int physical = abs(scanner_int(scanner));
    char name[WORD_LENGTH];
    scanner_name(scanner, name);
    MshFacets *facets = facets_of(reader, dimension);
    if (facets && physical != 0)
      add_name(&facets->names, physical, name);
  }
}

// A count and then that many numbers.
static void skip_ints(Scanner *scanner) {
  for (int64_t left = scanner_size(scanner); left > 0 && scanner_ok(scanner); left--)
    scanner_int(scanner);
}

static void read_entity(Scanner *scanner, MshReader *reader, int dimension, bool partitioned) {
  const int entity = scanner_int(scanner);
  MshFacets *facets = facets_of(reader, dimension);
  if (partitioned) {
    // A surface between two partitions has a volume for its parent, and inherits its groups.
    facets = scanner_int(scanner) == dimension ? facets : NULL;
    scanner_int(scanner);
    skip_ints(scanner);
  }
  MshSurface surface = {.entity = entity};
  for (int d = 0; d < 3; d++)
    surface.bounds.lower[d] = scanner_real(scanner);
  for (int d = 0; dimension > 0 && d < 3; d++)
    surface.bounds.upper[d] = scanner_real(scanner);
  if (facets)
    LIST_ADD(&facets->surfaces, MshSurface) = surface;
  const int64_t groups = scanner_size(scanner);
  for (int64_t i = 0; i < groups && scanner_ok(scanner); i++) {
    const int physical = abs(scanner_int(scanner));
    if (facets && physical != 0)
      LIST_ADD(&facets->members, MshMember) = (MshMember){entity, physical};
  }
  if (dimension > 0)
    skip_ints(scanner);
}

static void read_entities(Scanner *scanner, MshReader *reader, bool partitioned) {
  scanner_begin_data(scanner);
  if (partitioned) {
    scanner_size(scanner);
    for (int64_t ghosts = scanner_size(scanner); ghosts > 0 && scanner_ok(scanner); ghosts--) {
      scanner_int(scanner);
      scanner_int(scanner);
    }
  }
  int64_t counts[4];
  for (int dimension = 0; dimension < 4; dimension++)
    counts[dimension] = scanner_size(scanner);
  for (int dimension = 0; dimension < 4; dimension++)
    for (int64_t i = 0; i < counts[dimension] && scanner_ok(scanner); i++)
      read_entity(scanner, reader, dimension, partitioned);
}

// Reads a 4 x 4 matrix by rows.
static void read_transform(Scanner *scanner, int64_t entries, MshLink *link) {
  link->has_shift = entries == AFFINE_ENTRIES;
  for (int64_t i = 0; i < entries && scanner_ok(scanner); i++) {
    const double value = scanner_real(scanner);
    if (!link->has_shift || i / 4 == 3)
      continue;
    if (i % 4 == 3)
      link->motion.shift[i / 4] = value;
    else
      link->motion.rotation[i / 4][i % 4] = value;
    link->motion.turns |= i % 4 < 3 && !(fabs(value - (i / 4 == i % 4)) <= SHIFT_TOLERANCE);
  }
}

static void read_link(Scanner *scanner, MshReader *reader) {
  MshLink link = {.dimension = scanner_int(scanner), .first_pair = reader->msh->pairs.count};
  link.entity = scanner_int(scanner);
  link.original = scanner_int(scanner);
  const int64_t entries = reader->msh->major_version == 4     ? scanner_size(scanner)
                          : scanner_accept(scanner, "Affine") ? AFFINE_ENTRIES
                                                              : 0;
  read_transform(scanner, entries, &link);
  for (int64_t left = scanner_size(scanner); left > 0 && scanner_ok(scanner); left--) {
    const int64_t copy = scanner_size(scanner);
    const int64_t original = scanner_size(scanner);
    LIST_ADD(&reader->msh->pairs, MshPair) = (MshPair){copy, original};
  }
  link.pair_count = reader->msh->pairs.count - link.first_pair;
  LIST_ADD(&reader->links, MshLink) = link;
}

static void read_periodic(Scanner *scanner, MshReader *reader) {
  if (reader->msh->major_version == 4)
    scanner_begin_data(scanner);
  for (int64_t left = scanner_size(scanner); left > 0 && scanner_ok(scanner); left--)
    read_link(scanner, reader);
}

static bool is_section(const Scanner *scanner, const char *name) {
  return strcmp(scanner->section, name) == 0;
}

// False if the section is of no use.
static bool read_section(Scanner *scanner, MshReader *reader) {
  const bool partitioned = is_section(scanner, "PartitionedEntities");
  if (is_section(scanner, "NOD"))
    refuse_format(scanner, 1);
  if (reader->msh->major_version == 0 && !is_section(scanner, "MeshFormat"))
    return false;
  if (is_section(scanner, "MeshFormat"))
    read_format(scanner, reader);
  else if (is_section(scanner, "PhysicalNames"))
    read_names(scanner, reader);
  else if (reader->msh->major_version == 4 && (partitioned || is_section(scanner, "Entities")))
    read_entities(scanner, reader, partitioned);
  else if (is_section(scanner, "Nodes") || is_section(scanner, "ParametricNodes"))
    msh_read_nodes(scanner, reader);
  else if (is_section(scanner, "Elements"))
    msh_read_elements(scanner, reader);
  else if (is_section(scanner, "Periodic"))
    read_periodic(scanner, reader);
  else
    return false;
  return true;
}

static bool sort_members(const char *path, Msh *msh, Error *error) {
  list_sort(&msh->members, sizeof(MshMember), list_compare_keys);
  const MshMember *members = msh->members.items;
  for (size_t i = MOST_GROUPS_OF_SURFACE; i < msh->members.count; i++)
    if (members[i].entity == members[i - MOST_GROUPS_OF_SURFACE].entity)
      return error_set(error, STATUS_INPUT,
                       "%s: surface %lld is in more than %d physical groups; use fewer", path,
                       (long long)members[i].entity, MOST_GROUPS_OF_SURFACE);
  return true;
}

// Names and entities come before the elements that tell which of them bound the domain.
static void choose_dimensions(MshReader *reader) {
  Msh *msh = reader->msh;
  msh->dimensions = reader->facets[2].quads.count > 0 ? 2 : 3;
  for (Family family = FAMILY_HEXAHEDRON; family < FAMILY_COUNT; family++)
    msh->dimensions = msh->tallies[family].count > 0 ? 3 : msh->dimensions;
  const MshFacets *kept = &reader->facets[msh->dimensions - 1];
  const MshFacets *other = &reader->facets[4 - msh->dimensions];
  msh->quads = kept->quads;
  msh->surfaces = kept->surfaces;
  msh->members = kept->members;
  msh->names = kept->names;
  free(other->quads.items);
  free(other->surfaces.items);
  free(other->members.items);
  free(other->names.items);
  for (size_t i = 0; i < reader->links.count; i++) {
    const MshLink *link = (const MshLink *)reader->links.items + i;
    if (link->dimension < msh->dimensions)
      LIST_ADD(link->dimension == msh->dimensions - 1 ? &msh->links : &msh->rim_links, MshLink) =
          *link;
  }
  free(reader->links.items);
  list_sort(&msh->names, sizeof(MshName), list_compare_keys);
  list_sort(&msh->surfaces, sizeof(MshSurface), list_compare_keys);
  list_sort(&msh->links, sizeof(MshLink), list_compare_keys);
}

void msh_parse(const char *path, FILE *stream, MshReader *reader, Error *error) {
  static const char BYTE_ORDER_MARK[] = "\xef\xbb\xbf";
  SCOPED char *window = memory_resize(NULL, WINDOW_BYTES, 1);
  Scanner scanner = {.path = path, .stream = stream, .window = window, .error = error};
  scanner_accept(&scanner, BYTE_ORDER_MARK);
  bool has_elements = false;
  while (scanner_open_section(&scanner)) {
    has_elements = has_elements || is_section(&scanner, "Elements");
    if (read_section(&scanner, reader))
      scanner_close_section(&scanner);
    else
      scanner_skip_section(&scanner);
  }
  // What looks like a section of any other file is none.
  if (!scanner.marked && !ferror(stream))
    error->status = STATUS_OK;
  if (reader->msh->major_version == 0)
    error_record(error, STATUS_INPUT,
                 "%s: this is not a Gmsh mesh, as %s; make one with 'gmsh -3 FILE.geo'", path,
                 scanner.size == 0 ? "it is empty" : "it has no $MeshFormat section");
  if (!has_elements)
    scanner_fail(&scanner, "the file ends before any $Elements section: it is truncated, or was "
                           "saved before meshing; copy it again, or run 'gmsh -3 FILE.geo'");
  choose_dimensions(reader);
  sort_members(path, reader->msh, error);
  if (reader->msh->dimensions == 2 && scanner_ok(&scanner))
    *error = reader->plane_error;
}
