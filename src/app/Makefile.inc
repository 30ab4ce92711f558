bin_PROGRAMS = whorl
whorl_SOURCES = src/app/main.c src/app/engine_choice.c src/app/engine_choice.h

libwhorl_a_SOURCES += \
  src/app/actions.h \
  src/app/arguments.c src/app/arguments.h \
  src/app/bench/bench.c \
  src/app/bench/bench_options.c src/app/bench/bench_options.h \
  src/app/bench/bench_output.c src/app/bench/bench_output.h \
  src/app/bench/bench_timing.c src/app/bench/bench_timing.h \
  src/app/bench/flops.c src/app/bench/flops.h \
  src/app/bench/scaling.c src/app/bench/scaling.h \
  src/app/bench/scaling_figures.c \
  src/app/commands.c src/app/commands.h \
  src/app/console.c src/app/console.h \
  src/app/control.c src/app/control.h \
  src/app/doctor.c \
  src/app/launch.c src/app/launch.h \
  src/app/pages.c \
  src/app/remote.c \
  src/app/results/export.c \
  src/app/results/render.c \
  src/app/results/sample.c \
  src/app/run/blow_up.c src/app/run/blow_up.h \
  src/app/run/capacity.c src/app/run/capacity.h \
  src/app/run/check.c \
  src/app/run/clock.c src/app/run/clock.h \
  src/app/run/folder.c src/app/run/folder.h \
  src/app/run/loop.c src/app/run/loop.h \
  src/app/run/obstacles.c src/app/run/obstacles.h \
  src/app/run/origin.c src/app/run/origin.h \
  src/app/run/progress.c src/app/run/progress.h \
  src/app/run/recorder.c src/app/run/recorder.h \
  src/app/run/restart.c src/app/run/restart.h \
  src/app/run/run.c src/app/run/run.h \
  src/app/run/simulation.c src/app/run/simulation.h \
  src/app/steer/amend.c src/app/steer/amend.h \
  src/app/steer/changes.c src/app/steer/changes.h \
  src/app/steer/renew.c src/app/steer/renew.h \
  src/app/steer/rules.c src/app/steer/rules.h \
  src/app/steer/steering.c src/app/steer/steering.h \
  src/app/sweep/plan.c src/app/sweep/plan.h \
  src/app/sweep/regime.c src/app/sweep/regime.h \
  src/app/sweep/rows.c src/app/sweep/rows.h \
  src/app/sweep/study.c src/app/sweep/study.h \
  src/app/sweep/sweep.c
