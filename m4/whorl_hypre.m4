AC_DEFUN([WHORL_HYPRE], [
WHORL_LIBRARY([hypre], [HYPRE], [], [-lHYPRE "-lHYPRE $LAPACK_LIBS"],
  [[#include <HYPRE_parcsr_ls.h>]], [[HYPRE_Solver solver; HYPRE_BoomerAMGCreate(&solver);]],
  [hypre])
WHORL_OPTIONAL([hypre], [hypre], [libhypre-dev])
whorl_hypre_summary="no: large coarse problems use conjugate gradients"
AS_IF([test "$have_hypre" = yes], [
  whorl_hypre_summary=yes
  AC_DEFINE([HAVE_HYPRE], [1], [Whether hypre's BoomerAMG is linked.])])
AM_CONDITIONAL([HAVE_HYPRE], [test "$have_hypre" = yes])
])
