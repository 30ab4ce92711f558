libwhorl_a_SOURCES += \
  src/engine/operators/advection.c src/engine/operators/advection.h \
  src/engine/operators/advection_kernel.c \
  src/engine/operators/backflow.c src/engine/operators/backflow.h \
  src/engine/operators/gas/anchors.c src/engine/operators/gas/anchors.h \
  src/engine/operators/gas/fluxes.c src/engine/operators/gas/fluxes.h \
  src/engine/operators/gas/frames.c src/engine/operators/gas/frames.h \
  src/engine/operators/gas/ghosts.c src/engine/operators/gas/ghosts.h \
  src/engine/operators/gas/lookahead.c src/engine/operators/gas/lookahead.h \
  src/engine/operators/gas/operator.c src/engine/operators/gas/operator.h \
  src/engine/operators/gas/outflow.c src/engine/operators/gas/outflow.h \
  src/engine/operators/gas/packed.h \
  src/engine/operators/gas/records.c src/engine/operators/gas/records.h \
  src/engine/operators/gas/split/faces.c \
  src/engine/operators/gas/split/form.h \
  src/engine/operators/gas/split/kernels.c \
  src/engine/operators/gas/split/limiter.c \
  src/engine/operators/gas/split/limiter.h \
  src/engine/operators/gas/split/split.c \
  src/engine/operators/gas/split/split.h \
  src/engine/operators/gas/split/subcells.c \
  src/engine/operators/gas/split/volume.c \
  src/engine/operators/gas/sweeps.c src/engine/operators/gas/sweeps.h \
  src/engine/operators/gas/weak.c src/engine/operators/gas/weak.h \
  src/engine/operators/incompressible/convection.c \
  src/engine/operators/incompressible/convection.h \
  src/engine/operators/incompressible/convection_ghosts.c \
  src/engine/operators/incompressible/convection_kernel.c \
  src/engine/operators/incompressible/coupling.c src/engine/operators/incompressible/coupling.h \
  src/engine/operators/incompressible/coupling_kernel.c \
  src/engine/operators/incompressible/nodal.h \
  src/engine/operators/incompressible/penalty.c src/engine/operators/incompressible/penalty.h \
  src/engine/operators/incompressible/penalty_kernel.c \
  src/engine/operators/incompressible/penalty_operator.c \
  src/engine/operators/incompressible/sink.h \
  src/engine/operators/laplace/coefficients.c src/engine/operators/laplace/coefficients.h \
  src/engine/operators/laplace/inverse_cell.h \
  src/engine/operators/laplace/kernels.c src/engine/operators/laplace/kernels.h \
  src/engine/operators/laplace/laplace.c src/engine/operators/laplace/laplace.h \
  src/engine/operators/laplace/sip.c src/engine/operators/laplace/sip.h \
  src/engine/operators/laplace/sip_cell.h \
  src/engine/operators/laplace/tables.c src/engine/operators/laplace/tables.h \
  src/engine/operators/sponge.c src/engine/operators/sponge.h \
  src/engine/operators/system.c src/engine/operators/system.h

variants += \
  src/engine/operators/advection_kernel.any.c \
  src/engine/operators/gas/fluxes.single.c \
  src/engine/operators/gas/records.single.c \
  src/engine/operators/gas/split/kernels.any.c \
  src/engine/operators/gas/sweeps.any.c \
  src/engine/operators/gas/sweeps.single.any.c \
  src/engine/operators/gas/sweeps.single.c \
  src/engine/operators/gas/weak.single.c \
  src/engine/operators/incompressible/convection_kernel.any.c \
  src/engine/operators/incompressible/coupling_kernel.any.c \
  src/engine/operators/incompressible/penalty_kernel.any.c \
  src/engine/operators/incompressible/penalty_kernel.single.any.c \
  src/engine/operators/incompressible/penalty_kernel.single.c \
  src/engine/operators/incompressible/penalty_operator.single.c \
  src/engine/operators/laplace/coefficients.single.c \
  src/engine/operators/laplace/kernels.any.c \
  src/engine/operators/laplace/kernels.single.any.c \
  src/engine/operators/laplace/kernels.single.c \
  src/engine/operators/laplace/sip.single.c
