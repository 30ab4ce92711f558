libwhorl_a_SOURCES += \
  src/engine/solvers/calibrate.c src/engine/solvers/calibrate.h \
  src/engine/solvers/cg.c src/engine/solvers/cg.h \
  src/engine/solvers/convergence.c src/engine/solvers/convergence.h \
  src/engine/solvers/cycles.c src/engine/solvers/cycles.h \
  src/engine/solvers/direction.h \
  src/engine/solvers/flexible.c src/engine/solvers/flexible.h \
  src/engine/solvers/fused.c src/engine/solvers/fused.h \
  src/engine/solvers/helmholtz.c src/engine/solvers/helmholtz.h \
  src/engine/solvers/low_order/amg.c src/engine/solvers/low_order/amg.h \
  src/engine/solvers/low_order/block_jacobi.c src/engine/solvers/low_order/block_jacobi.h \
  src/engine/solvers/low_order/subcells.c src/engine/solvers/low_order/subcells.h \
  src/engine/solvers/low_order/two_level.c src/engine/solvers/low_order/two_level.h \
  src/engine/solvers/multigrid/cholesky.c src/engine/solvers/multigrid/cholesky.h \
  src/engine/solvers/multigrid/coarse.c src/engine/solvers/multigrid/coarse.h \
  src/engine/solvers/multigrid/element.c src/engine/solvers/multigrid/element.h \
  src/engine/solvers/multigrid/funnel.c src/engine/solvers/multigrid/funnel.h \
  src/engine/solvers/multigrid/gather_scatter.c src/engine/solvers/multigrid/gather_scatter.h \
  src/engine/solvers/multigrid/h_transfer.c src/engine/solvers/multigrid/h_transfer.h \
  src/engine/solvers/multigrid/inverses.c src/engine/solvers/multigrid/inverses.h \
  src/engine/solvers/multigrid/lanczos.c src/engine/solvers/multigrid/lanczos.h \
  src/engine/solvers/multigrid/level.c src/engine/solvers/multigrid/level.h \
  src/engine/solvers/multigrid/multigrid.c src/engine/solvers/multigrid/multigrid.h \
  src/engine/solvers/multigrid/noise.h \
  src/engine/solvers/multigrid/relay.c src/engine/solvers/multigrid/relay.h \
  src/engine/solvers/poisson.c src/engine/solvers/poisson.h \
  src/engine/solvers/schedule.c src/engine/solvers/schedule.h \
  src/engine/solvers/sliding.c src/engine/solvers/sliding.h \
  src/engine/solvers/workspace.c src/engine/solvers/workspace.h

variants += src/engine/solvers/fused.single.c
