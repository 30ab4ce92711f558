// The same source in single precision.
#define WHORL_SINGLE
#include "linear/sip.c" // NOLINT(bugprone-suspicious-include)
