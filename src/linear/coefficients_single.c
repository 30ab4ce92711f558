// The same source in single precision.
#define WHORL_SINGLE
#include "linear/coefficients.c" // NOLINT(bugprone-suspicious-include)
