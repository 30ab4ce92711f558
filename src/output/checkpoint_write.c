#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "output/checkpoint_format.h"
#include "output/files.h"

// More than HDF5's own structures take.
enum { BYTES_PER_FILE = 8192, BYTES_PER_ITEM = 1024 };

// A rank that fails goes on making the collective calls, and all agree at the end.
typedef struct {
  const char *path;
  const Space *space;
  int rank;
  hid_t file;
  Error *error;
} Writer;

static void expect(const Writer *writer, bool succeeded) {
  if (!succeeded)
    files_fail("write", writer->path, writer->error);
}

static size_t cell_values(const StateField *field) {
  return (size_t)field->components * field->points * field->points * field->points;
}

// With at least one zero at the end, and in whole words.
static size_t padded_length(const char *text) {
  return (strlen(text) / sizeof(uint64_t) + 1) * sizeof(uint64_t);
}

static off_t size_bound(const CheckpointContent *content) {
  size_t bytes = BYTES_PER_FILE;
  for (int s = 0; s < content->state_count; s++) {
    const SolverState *state = &content->states[s];
    for (int i = 0; i < state->field_count; i++)
      bytes += BYTES_PER_ITEM +
               sizeof(double) * cell_values(&state->fields[i]) * content->space->mesh->global_count;
    for (int i = 0; i < state->number_count; i++)
      bytes += BYTES_PER_ITEM + sizeof(double) * state->numbers[i].count;
  }
  for (int i = 0; i < content->text_count; i++)
    bytes += BYTES_PER_ITEM + padded_length(content->texts[i].text);
  return (off_t)bytes;
}

static void write_attribute(const Writer *writer, hid_t object, const char *name, uint64_t value) {
  const hid_t scalar = H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(object, name, H5T_STD_U64LE, scalar, H5P_DEFAULT, H5P_DEFAULT);
  expect(writer, H5Awrite(attribute, H5T_NATIVE_UINT64, &value) >= 0);
  H5Aclose(attribute);
  H5Sclose(scalar);
}

// Takes over `shape`.
static hid_t create_dataset(hid_t group, const char *name, hid_t type, hid_t shape) {
  const hid_t properties = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
  const hid_t dataset = H5Dcreate2(group, name, type, shape, H5P_DEFAULT, properties, H5P_DEFAULT);
  H5Pclose(properties);
  H5Sclose(shape);
  return dataset;
}

// Closes the dataset. `checksum` is that of what this rank wrote.
static void seal_dataset(const Writer *writer, hid_t dataset, uint64_t checksum) {
  MPI_Allreduce(MPI_IN_PLACE, &checksum, 1, MPI_UINT64_T, MPI_SUM, writer->space->mesh->comm);
  write_attribute(writer, dataset, "checksum", checksum);
  expect(writer, H5Dclose(dataset) >= 0);
}

// Takes a slab's cells out of their lanes. False if a value is not finite.
static bool gather(const Space *space, const StateField *field, const Slab *slab) {
  const size_t length = slab->cell_values;
  int not_finite = 0;
  for (GlobalIndex i = 0; i < slab->count; i++) {
    const LocalIndex place = space->places[slab->first - space->mesh->first_cell + i];
    const double *lane = (const double *)(field->values + place / LANES * length) + place % LANES;
    double *cell = slab->values + i * length;
    for (size_t k = 0; k < length; k++) {
      cell[k] = lane[k * LANES];
      not_finite |= !isfinite(cell[k]);
    }
  }
  return !not_finite;
}

static void write_field(const Writer *writer, hid_t group, const StateField *field) {
  const Mesh *mesh = writer->space->mesh;
  const hsize_t shape[FIELD_DIMENSIONS] = {mesh->global_count, field->components, field->points,
                                           field->points, field->points};
  const hid_t dataset = create_dataset(group, field->name, H5T_IEEE_F64LE,
                                       H5Screate_simple(FIELD_DIMENSIONS, shape, NULL));
  uint64_t checksum = 0;
  Slab slab = slab_begin(dataset, cell_values(field), mesh->first_cell,
                         mesh->first_cell + mesh->cell_count);
  while (slab_next(&slab)) {
    if (!gather(writer->space, field, &slab))
      error_record(writer->error, STATUS_DIVERGED, "the field '%s' is not finite", field->name);
    checksum += slab_checksum(&slab);
    if (writer->error->status == STATUS_OK)
      expect(writer, slab_write(&slab));
  }
  seal_dataset(writer, dataset, checksum);
}

// Rank 0 writes what all ranks have.
static void write_whole(const Writer *writer, hid_t dataset, hid_t type, const void *data) {
  uint64_t checksum = 0;
  if (writer->rank == 0) {
    expect(writer, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0);
    checksum = checkpoint_checksum(data, H5Dget_storage_size(dataset) / sizeof(uint64_t), 0);
  }
  seal_dataset(writer, dataset, checksum);
}

static void write_numbers(const Writer *writer, hid_t group, const StateNumbers *numbers) {
  const hsize_t count = numbers->count;
  if (count == 0)
    return;
  const hid_t dataset =
      create_dataset(group, numbers->name, H5T_IEEE_F64LE, H5Screate_simple(1, &count, NULL));
  write_whole(writer, dataset, H5T_NATIVE_DOUBLE, numbers->values);
}

static void write_text(const Writer *writer, hid_t group, const CheckpointText *text) {
  const size_t length = padded_length(text->text);
  char *padded = NEW(char, length);
  snprintf(padded, length, "%s", text->text);
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, length);
  H5Tset_cset(type, H5T_CSET_UTF8);
  write_whole(writer, create_dataset(group, text->name, type, H5Screate(H5S_SCALAR)), type, padded);
  H5Tclose(type);
  free(padded);
}

static hid_t create_group(const Writer *writer, const char *name) {
  return H5Gcreate2(writer->file, name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
}

static void write_content(const Writer *writer, const CheckpointContent *content) {
  write_attribute(writer, writer->file, "whorl_checkpoint_version", CHECKPOINT_VERSION);
  const hid_t fields = create_group(writer, "fields");
  const hid_t numbers = create_group(writer, "numbers");
  const hid_t texts = create_group(writer, "texts");
  for (int i = 0; i < content->text_count; i++)
    write_text(writer, texts, &content->texts[i]);
  for (int s = 0; s < content->state_count; s++) {
    const SolverState *state = &content->states[s];
    for (int i = 0; i < state->number_count; i++)
      write_numbers(writer, numbers, &state->numbers[i]);
    for (int i = 0; i < state->field_count; i++)
      write_field(writer, fields, &state->fields[i]);
  }
  H5Gclose(texts);
  H5Gclose(numbers);
  H5Gclose(fields);
}

static bool write_file(Writer *writer, const CheckpointContent *content) {
  MPI_Comm comm = writer->space->mesh->comm;
  errno = 0;
  writer->file = checkpoint_file(writer->path, true, comm);
  expect(writer, writer->file >= 0);
  if (!error_agree(writer->error, comm))
    return false;
  errno = 0;
  write_content(writer, content);
  expect(writer, H5Fclose(writer->file) >= 0);
  // Each rank, because each machine has a cache of its own.
  if (writer->error->status == STATUS_OK)
    files_sync(writer->path, writer->error);
  return error_agree(writer->error, comm);
}

// Some MPI libraries do not report a write that failed.
static bool reads_back(const char *path, MPI_Comm comm, Error *error) {
  Error damage = {0};
  Checkpoint *checkpoint = checkpoint_open(path, comm, &damage);
  if (!checkpoint)
    return error_set(error, STATUS_SYSTEM,
                     "cannot write %s: it does not read back. Is the disk full?", path);
  checkpoint_close(checkpoint);
  return true;
}

bool checkpoint_write(const char *path, const CheckpointContent *content, Error *error) {
  MPI_Comm comm = content->space->mesh->comm;
  Writer writer = {.path = path, .space = content->space, .error = error};
  MPI_Comm_rank(comm, &writer.rank);
  // A trial, since a full disk is reported far more clearly here than from within MPI-IO.
  if (writer.rank == 0)
    files_reserve(path, size_bound(content), error);
  const bool written =
      error_agree(error, comm) && write_file(&writer, content) && reads_back(path, comm, error);
  if (!written && writer.rank == 0)
    unlink(path);
  return written;
}
