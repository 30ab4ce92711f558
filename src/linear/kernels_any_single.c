// The same source in single precision.
#define WHORL_SINGLE
#include "linear/kernels_any.c" // NOLINT(bugprone-suspicious-include)
