// Stops with a message, before any other code runs, on a processor that lacks an instruction set
// that this build uses.
#if defined(__x86_64__)

#include <stdio.h>
#include <unistd.h>

#include "base/error.h"

// Whether the compiler defines this macro as 1.
#define TEXT_OF(macro) #macro
#define IS_SET(macro) (TEXT_OF(macro)[0] == '1')
#define FEATURE(name, macro)                                                                       \
  { name, IS_SET(macro), __builtin_cpu_supports(name) }

// This one function is compiled for every x86-64 processor.
__attribute__((constructor(101), target("arch=x86-64,no-sse3"))) static void check_processor(void) {
  __builtin_cpu_init();
  const struct {
    const char *name;
    bool used;
    bool present;
  } features[] = {
    FEATURE("sse4.2", __SSE4_2__),
    FEATURE("avx", __AVX__),
    FEATURE("avx2", __AVX2__),
    FEATURE("fma", __FMA__),
    FEATURE("fma4", __FMA4__),
    FEATURE("bmi2", __BMI2__),
    FEATURE("avx512f", __AVX512F__),
    FEATURE("avx512dq", __AVX512DQ__),
    FEATURE("avx512vl", __AVX512VL__),
    FEATURE("avx512bw", __AVX512BW__),
    FEATURE("avx512vbmi", __AVX512VBMI__),
    FEATURE("avx512vbmi2", __AVX512VBMI2__),
#if !defined(__clang__) && __GNUC__ >= 12
    FEATURE("avx512fp16", __AVX512FP16__),
#endif
  };
  for (size_t i = 0; i < sizeof features / sizeof *features; i++)
    if (features[i].used && !features[i].present) {
      dprintf(
          STDERR_FILENO,
          "whorl: this build uses %s instructions, which this processor lacks. Build it on this "
          "machine, or configure it --with-simd=avx2 or --with-simd=portable.\n",
          features[i].name);
      _exit(STATUS_SYSTEM);
    }
}

#endif
