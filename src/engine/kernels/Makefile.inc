libwhorl_a_SOURCES += \
  src/engine/kernels/dimensions.h \
  src/engine/kernels/instantiate.h \
  src/engine/kernels/matrix.c src/engine/kernels/matrix.h \
  src/engine/kernels/modes.c src/engine/kernels/modes.h \
  src/engine/kernels/pack_math.h \
  src/engine/kernels/simd.h \
  src/engine/kernels/tensor.h \
  src/engine/kernels/transform.c src/engine/kernels/transform.h

variants += src/engine/kernels/transform.any.c
