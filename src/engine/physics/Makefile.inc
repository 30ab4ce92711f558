libwhorl_a_SOURCES += \
  src/engine/physics/gas.h \
  src/engine/physics/gas_boundary.h \
  src/engine/physics/hllc.c \
  src/engine/physics/navier_stokes.h \
  src/engine/physics/numerical_flux.h \
  src/engine/physics/roe.c \
  src/engine/physics/split_diffusion.h \
  src/engine/physics/sutherland.h \
  src/engine/physics/two_point.h

variants += src/engine/physics/hllc.single.c src/engine/physics/roe.single.c
