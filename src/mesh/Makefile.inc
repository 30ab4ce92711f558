libwhorl_a_SOURCES += \
  src/mesh/bisection.c src/mesh/bisection.h \
  src/mesh/blocks.c src/mesh/blocks.h \
  src/mesh/box.c \
  src/mesh/cells.c \
  src/mesh/conditions.c src/mesh/conditions.h \
  src/mesh/connectivity.c src/mesh/connectivity.h \
  src/mesh/cylinder.c \
  src/mesh/forest.c src/mesh/forest.h \
  src/mesh/generators.h \
  src/mesh/gmsh.c src/mesh/gmsh.h \
  src/mesh/hexahedra.c src/mesh/hexahedra.h \
  src/mesh/identity.c \
  src/mesh/lattice.c src/mesh/lattice.h \
  src/mesh/links.c src/mesh/links.h \
  src/mesh/list.h \
  src/mesh/mesh.c src/mesh/mesh.h \
  src/mesh/msh.c src/mesh/msh.h \
  src/mesh/msh_elements.c \
  src/mesh/msh_scanner.c src/mesh/msh_scanner.h \
  src/mesh/msh_types.c src/mesh/msh_types.h \
  src/mesh/numbering.c src/mesh/numbering.h \
  src/mesh/quality.c \
  src/mesh/shape.c src/mesh/shape.h \
  src/mesh/skin.c src/mesh/skin.h \
  src/mesh/skin_contact.c \
  src/mesh/skin_patches.c \
  src/mesh/skin_periodic.c \
  src/mesh/skin_search.c \
  src/mesh/source.c \
  src/mesh/survey.h \
  src/mesh/turned_mesh.c src/mesh/turned_mesh.h

unit_support += tests/unit/mesh_checks.c tests/unit/mesh_checks.h
unit_tests += tests/unit/test_mesh
serial_unit_tests += tests/unit/test_gmsh
