// The same source in single precision.
#define WHORL_SINGLE
#include "linear/kernels.c" // NOLINT(bugprone-suspicious-include)
