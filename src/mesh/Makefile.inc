libwhorl_a_SOURCES += \
  src/mesh/blocks.c src/mesh/blocks.h \
  src/mesh/box.c \
  src/mesh/cells.c \
  src/mesh/conditions.c src/mesh/conditions.h \
  src/mesh/connectivity.c src/mesh/connectivity.h \
  src/mesh/cylinder.c \
  src/mesh/forest.c src/mesh/forest.h \
  src/mesh/generators.h \
  src/mesh/identity.c \
  src/mesh/lattice.c src/mesh/lattice.h \
  src/mesh/mesh.c src/mesh/mesh.h \
  src/mesh/numbering.c src/mesh/numbering.h \
  src/mesh/quality.c \
  src/mesh/shape.c src/mesh/shape.h \
  src/mesh/source.c \
  src/mesh/survey.h

unit_support += tests/unit/turned_mesh.c tests/unit/turned_mesh.h
