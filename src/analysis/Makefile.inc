libwhorl_a_SOURCES += \
  src/analysis/analysis.c \
  src/analysis/analysis.h \
  src/analysis/errors.c \
  src/analysis/errors.h \
  src/analysis/exchange.c \
  src/analysis/exchange.h \
  src/analysis/forces.c \
  src/analysis/forces.h \
  src/analysis/gradient.c \
  src/analysis/gradient.h \
  src/analysis/integrals.c \
  src/analysis/integrals.h \
  src/analysis/layers.c \
  src/analysis/layers.h \
  src/analysis/locate.c \
  src/analysis/locate.h \
  src/analysis/means.h \
  src/analysis/planes.c \
  src/analysis/planes.h \
  src/analysis/primitives.h \
  src/analysis/profiles.c \
  src/analysis/profiles.h \
  src/analysis/raster.c \
  src/analysis/raster.h \
  src/analysis/sample.c \
  src/analysis/sample.h \
  src/analysis/spectrum.c \
  src/analysis/spectrum.h \
  src/analysis/statistics.c \
  src/analysis/statistics.h \
  src/analysis/table.c \
  src/analysis/table.h

unit_tests += tests/unit/test_analysis_averages tests/unit/test_analysis_fields
unit_support += tests/unit/formula_solver.c tests/unit/formula_solver.h
