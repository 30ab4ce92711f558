# MPI comes through the compiler wrapper. MPIEXEC starts the tests.
AC_DEFUN([WHORL_MPI], [
AC_MSG_CHECKING([whether $CC builds MPI programs])
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <mpi.h>]], [[MPI_Init(0, 0);]])],
  [AC_MSG_RESULT([yes])],
  [AC_MSG_RESULT([no])
   AC_MSG_ERROR([MPI was not found. Install it (Debian: libopenmpi-dev) or set CC to its wrapper.])])
AC_ARG_VAR([MPIEXEC], [the MPI launcher for the tests])
AC_PATH_PROGS([MPIEXEC], [mpirun mpiexec], [mpirun])
# Tools that do not go through the wrapper, such as clang-tidy, need its flags.
AC_SUBST([MPI_CFLAGS], [`$CC --showme:compile 2>/dev/null | $SED 's,^-I,-isystem ,; s, -I, -isystem ,g'`])
AC_SUBST([MPI_LIBS], [`$CC --showme:link 2>/dev/null`])
])
