# WHORL_FIND_PYTHON(VARIABLE, MODULES): the first python3 on PATH that has all the modules, or
# nothing. The very first is often not the one that the system's packages serve.
AC_DEFUN([WHORL_FIND_PYTHON], [
AC_MSG_CHECKING([for a Python with $2])
if test -z "$$1"; then
  whorl_saved_ifs=$IFS
  IFS=$PATH_SEPARATOR
  for whorl_folder in $PATH /usr/bin; do
    if test -z "$$1" && "$whorl_folder/python3" -c 'import importlib.util, sys
sys.exit(not all(map(importlib.util.find_spec, "$2".split(", "))))' >/dev/null 2>&1; then
      $1=$whorl_folder/python3
    fi
  done
  IFS=$whorl_saved_ifs
fi
AC_MSG_RESULT([${$1:-no}])
])

AC_DEFUN([WHORL_PYTHONS], [
AC_ARG_VAR([PYTHON], [a Python with matplotlib, for whorl report])
AC_ARG_VAR([TEST_PYTHON], [a Python with pytest, for make check])
AC_ARG_VAR([PYTEST_FLAGS], [options for pytest, such as a selection of tests])
WHORL_FIND_PYTHON([PYTHON], [matplotlib, numpy])
WHORL_FIND_PYTHON([TEST_PYTHON], [pytest, numpy])
whorl_python_summary=${PYTHON:-"none with matplotlib: whorl report will try python3"}
: "${PYTHON:=python3}"
AC_DEFINE_UNQUOTED([WHORL_PYTHON], ["$PYTHON"], [The Python that runs whorl report.])
whorl_tests_summary="no: make check needs cmocka and pytest"
AS_IF([test "$have_cmocka" = yes && test -n "$TEST_PYTHON"], [whorl_tests_summary=yes])
AM_CONDITIONAL([CAN_TEST], [test "$whorl_tests_summary" = yes])
])
