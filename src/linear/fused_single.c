// The same source in single precision.
#define WHORL_SINGLE
#include "linear/fused.c" // NOLINT(bugprone-suspicious-include)
