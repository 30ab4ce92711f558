libwhorl_a_SOURCES += \
  src/mesh/axis.c src/mesh/axis.h \
  src/mesh/bisection.c src/mesh/bisection.h \
  src/mesh/blocks.c src/mesh/blocks.h \
  src/mesh/conditions.c src/mesh/conditions.h \
  src/mesh/forest/cells.c \
  src/mesh/forest/connectivity.c src/mesh/forest/connectivity.h \
  src/mesh/forest/forest.c src/mesh/forest/forest.h \
  src/mesh/forest/identity.c \
  src/mesh/forest/lnodes.c src/mesh/forest/lnodes.h \
  src/mesh/forest/numbering.c src/mesh/forest/numbering.h \
  src/mesh/forest/turned_mesh.c src/mesh/forest/turned_mesh.h \
  src/mesh/generate/box.c \
  src/mesh/generate/cylinder.c \
  src/mesh/generate/generators.h \
  src/mesh/generate/lattice.c src/mesh/generate/lattice.h \
  src/mesh/finder.c src/mesh/finder.h \
  src/mesh/mesh.c src/mesh/mesh.h \
  src/mesh/quality.c \
  src/mesh/read/cell_nodes.c src/mesh/read/cell_nodes.h \
  src/mesh/read/element.c src/mesh/read/element.h \
  src/mesh/read/exterior.c src/mesh/read/exterior.h \
  src/mesh/read/exterior_contact.c \
  src/mesh/read/exterior_patches.c \
  src/mesh/read/exterior_periodic.c \
  src/mesh/read/exterior_turn.c \
  src/mesh/read/gmsh.c src/mesh/read/gmsh.h \
  src/mesh/read/hexahedra.c src/mesh/read/hexahedra.h \
  src/mesh/read/links.c src/mesh/read/links.h \
  src/mesh/read/msh/msh.c src/mesh/read/msh/msh.h \
  src/mesh/read/msh/msh_elements.c \
  src/mesh/read/msh/msh_reader.h \
  src/mesh/read/msh/msh_scanner.c src/mesh/read/msh/msh_scanner.h \
  src/mesh/read/msh/msh_share.c \
  src/mesh/read/msh/msh_types.c src/mesh/read/msh/msh_types.h \
  src/mesh/read/seams.c src/mesh/read/seams.h \
  src/mesh/read/split.c src/mesh/read/split.h \
  src/mesh/shape.c src/mesh/shape.h \
  src/mesh/source.c \
  src/mesh/survey.h

variants += src/mesh/forest/connectivity.plane.c src/mesh/forest/lnodes.plane.c
