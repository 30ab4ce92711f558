AC_DEFUN([WHORL_P4EST], [
WHORL_LIBRARY([p4est], [P4EST], [p4est], ["-lp4est -lsc" "-lp4est -lsc -lz"], [[
#include <p8est.h>
#ifndef P4EST_ENABLE_MPI
#error p4est was built without MPI
#endif]], [[p8est_connectivity_new_unitcube(); sc_finalize();]])
WHORL_REQUIRE([p4est], [p4est with MPI], [libp4est-dev])
])
