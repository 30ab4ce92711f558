AC_DEFUN([WHORL_HDF5], [
WHORL_LIBRARY([hdf5], [HDF5], [hdf5-mpi hdf5-openmpi hdf5-mpich hdf5], [-lhdf5 "-lhdf5 -lz"], [[
#include <hdf5.h>
#ifndef H5_HAVE_PARALLEL
#error HDF5 was built without MPI
#endif]], [[H5Pset_fapl_mpio(0, MPI_COMM_WORLD, MPI_INFO_NULL);]])
WHORL_REQUIRE([hdf5], [Parallel HDF5], [libhdf5-openmpi-dev])
])
