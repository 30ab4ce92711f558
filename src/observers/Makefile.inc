libwhorl_a_SOURCES += \
  src/observers/boundary_load.c src/observers/boundary_load.h \
  src/observers/bulk_force.c \
  src/observers/cadence.c src/observers/cadence.h \
  src/observers/errors.c \
  src/observers/forces.c \
  src/observers/integrals.c \
  src/observers/lines.c \
  src/observers/locate.c src/observers/locate.h \
  src/observers/modes/modes.c \
  src/observers/modes/rings.c src/observers/modes/rings.h \
  src/observers/momentum.c \
  src/observers/monitors.c \
  src/observers/observer.c src/observers/observer.h \
  src/observers/particles/advance.c \
  src/observers/particles/particles.c src/observers/particles/particles.h \
  src/observers/particles/source.c src/observers/particles/source.h \
  src/observers/particles/swarm.c src/observers/particles/swarm.h \
  src/observers/particles/walk.c \
  src/observers/probes.c \
  src/observers/spectrum/raster.c src/observers/spectrum/raster.h \
  src/observers/spectrum/spectrum.c \
  src/observers/statistics/layers.c src/observers/statistics/layers.h \
  src/observers/statistics/planes.c src/observers/statistics/planes.h \
  src/observers/statistics/profiles.c src/observers/statistics/profiles.h \
  src/observers/statistics/statistics.c \
  src/observers/steady.c \
  src/observers/surfaces/flow_rate.c \
  src/observers/surfaces/force_parts.c \
  src/observers/surfaces/surface_profiles.c \
  src/observers/table.c src/observers/table.h \
  src/observers/torque.c

# The list of observers, in the order of their columns in the history. See observers/observer.h.
observers = integrals probes lines particles forces torque bulk_force steady spectrum statistics errors
observers += force_parts flow_rate modes monitors surface_profiles momentum

BUILT_SOURCES += observer_list.h
CLEANFILES += observer_list.h
observer_list.h: Makefile
	$(AM_V_GEN)printf 'OBSERVER(%s)\n' $(observers) >$@
