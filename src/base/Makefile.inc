libwhorl_a_SOURCES += \
  src/base/comm.h \
  src/base/error.c src/base/error.h \
  src/base/exchange.c src/base/exchange.h \
  src/base/hash.h \
  src/base/input.c src/base/input.h \
  src/base/list.h \
  src/base/memory.c src/base/memory.h \
  src/base/quadrature.c src/base/quadrature.h \
  src/base/tags.h \
  src/base/thread.c src/base/thread.h \
  src/base/timer.h
