libwhorl_a_SOURCES += \
  src/io/checkpoints/archive.c src/io/checkpoints/archive.h \
  src/io/checkpoints/checkpoint.h \
  src/io/checkpoints/checkpoint_access.c src/io/checkpoints/checkpoint_access.h \
  src/io/checkpoints/checkpoint_format.c src/io/checkpoints/checkpoint_format.h \
  src/io/checkpoints/checkpoint_read.c \
  src/io/checkpoints/checkpoint_write.c \
  src/io/checkpoints/settings.c src/io/checkpoints/settings.h \
  src/io/csv.c src/io/csv.h \
  src/io/csv_read.c \
  src/io/files/files.c src/io/files/files.h \
  src/io/files/lock.c src/io/files/lock.h \
  src/io/files/pulse.c src/io/files/pulse.h \
  src/io/files/resources.c src/io/files/resources.h \
  src/io/json.c src/io/json.h \
  src/io/json_read.c src/io/json_read.h \
  src/io/ledger.c src/io/ledger.h \
  src/io/results.c src/io/results.h \
  src/io/sample.c src/io/sample.h \
  src/io/series.c src/io/series.h \
  src/io/snapshots.c src/io/snapshots.h \
  src/io/summary.c src/io/summary.h \
  src/io/vtk/arrays.c src/io/vtk/arrays.h \
  src/io/vtk/grid.c src/io/vtk/grid.h \
  src/io/vtk/tags.c src/io/vtk/tags.h \
src/io/vtk/vtu.c src/io/vtk/vtu.h

BUILT_SOURCES += install_paths.h
CLEANFILES += install_paths.h
src/io/files/resources.$(OBJEXT): install_paths.h

install_paths.h: Makefile
	$(AM_V_GEN)printf '#define WHORL_%s_FOLDER "%s"\n' BIN "$(bindir)" DATA "$(pkgdatadir)" \
	  LIBRARY "$(pkglibdir)" SOURCE "$(abs_top_srcdir)" BUILD "$(abs_top_builddir)" >$@
