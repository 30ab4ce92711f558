libwhorl_a_SOURCES += \
  src/dg/geometry.h \
  src/dg/matrix.c \
  src/dg/matrix.h \
  src/dg/solver.h \
  src/dg/space.h \
  src/dg/tensor.h \
  src/dg/transform.h \
  src/dg/workload.h
