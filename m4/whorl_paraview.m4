AC_DEFUN([WHORL_PARAVIEW], [
whorl_paraview_summary=no
AM_CONDITIONAL([HAVE_PARAVIEW], [false])
])
