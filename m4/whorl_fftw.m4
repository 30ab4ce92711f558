AC_DEFUN([WHORL_FFTW], [
WHORL_LIBRARY([fftw], [FFTW], [fftw3], [-lfftw3], [[#include <fftw3.h>]], [[fftw_cleanup();]])
WHORL_REQUIRE([fftw], [FFTW 3], [libfftw3-dev])
])
