# ParaView with Catalyst and Python, for the plug-in. The program itself links none of it.

# The modules of ParaView and of VTK that the adaptor uses.
m4_define([WHORL_PARAVIEW_MODULES], [Catalyst PythonCatalyst RemotingCore])
m4_define([WHORL_VTK_MODULES],
  [CommonCore CommonDataModel CommonSystem ParallelCore ParallelMPI WrappingPythonCore])

# Tries whorl_cflags and whorl_libs, unless ParaView has been found already. Its libraries leave
# Python's symbols undefined, so the linker must keep libpython.
AC_DEFUN([WHORL_PARAVIEW_FUNCTIONS], [
whorl_try_paraview() {
  test "$have_paraview" = no || return 0
  whorl_saved_cppflags=$CPPFLAGS
  whorl_saved_libs=$LIBS
  whorl_cflags=`echo " $whorl_cflags $whorl_python_cflags" | $SED 's, -I, -isystem ,g'`
  whorl_libs="$whorl_libs -Wl,--no-as-needed $whorl_python_libs"
  CPPFLAGS="$whorl_cflags -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX $CPPFLAGS"
  LIBS="$whorl_libs $LIBS"
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[
#include <vtkPython.h>
#include <vtkCPPythonScriptV2Pipeline.h>
#include <vtkMPI.h>
]], [[
vtkMPICommunicatorOpaqueComm comm;
return Py_IsInitialized() && vtkCPPythonScriptV2Pipeline::New();
]])], [
    have_paraview=yes
    PARAVIEW_CFLAGS=$whorl_cflags
    PARAVIEW_LIBS=$whorl_libs])
  CPPFLAGS=$whorl_saved_cppflags
  LIBS=$whorl_saved_libs
}

# Headers in PREFIX/include/paraview-VERSION, and libraries named libvtkMODULE-pvVERSION.
whorl_try_paraview_layout() {
  whorl_version=${whorl_headers##*/paraview-}
  for whorl_folder in "$whorl_prefix/lib" "$whorl_prefix/lib64" "$whorl_prefix"/lib/*-linux-*; do
    for whorl_file in "$whorl_folder"/libvtkWrappingPythonCore*-pv"$whorl_version".so; do
      test -f "$whorl_file" || continue
      whorl_python=${whorl_file##*PythonCore}
      whorl_python=${whorl_python%-pv*}
      whorl_cflags="-I$whorl_headers"
      whorl_libs=
      test "$whorl_prefix" = /usr || whorl_libs="-L$whorl_folder -Wl,-rpath,$whorl_folder"
      for whorl_module in WHORL_PARAVIEW_MODULES WHORL_VTK_MODULES sys; do
        case $whorl_module in
        *Catalyst) whorl_module=PV$whorl_module ;;
        Wrapping*) whorl_module=$whorl_module$whorl_python ;;
        esac
        whorl_libs="$whorl_libs -lvtk$whorl_module-pv$whorl_version"
      done
      whorl_find_python "python-$whorl_python-embed"
      whorl_try_paraview
    done
  done
}

# The python3-config on PATH may belong to another Python than ParaView's, so pkg-config is asked.
whorl_find_python() {
  for whorl_module in python3-embed "$[]@"; do
    if test -n "$PKG_CONFIG" && $PKG_CONFIG --exists "$whorl_module"; then
      whorl_python_cflags=`$PKG_CONFIG --cflags "$whorl_module"`
      whorl_python_libs=`$PKG_CONFIG --libs "$whorl_module"`
    fi
  done
}

whorl_try_paraview_config() {
  whorl_modules="m4_map_args_w(WHORL_PARAVIEW_MODULES, [ -c ])"
  whorl_modules="$whorl_modules m4_map_args_w(WHORL_VTK_MODULES, [ -v ])"
  whorl_cflags=`"$whorl_config" $whorl_modules --cppflags 2>&AS_MESSAGE_LOG_FD` &&
    whorl_libs=`"$whorl_config" $whorl_modules --ldflags 2>&AS_MESSAGE_LOG_FD` &&
    whorl_try_paraview
}
])

AC_DEFUN([WHORL_PARAVIEW], [
AC_ARG_WITH([paraview],
  [AS_HELP_STRING([--with-paraview=PREFIX], [where ParaView is installed, for in-situ views])],
  [], [with_paraview=auto])
AC_ARG_VAR([PARAVIEW_CFLAGS], [compiler flags for ParaView])
AC_ARG_VAR([PARAVIEW_LIBS], [linker flags for ParaView])
AC_SEARCH_LIBS([pthread_create], [pthread])
AC_MSG_CHECKING([for ParaView with Catalyst])
AC_LANG_PUSH([C++])
WHORL_PARAVIEW_FUNCTIONS
have_paraview=no
whorl_paraview_summary=yes
if test "$with_paraview" != no; then
  whorl_find_python
  AS_CASE([$with_paraview],
    [auto | yes], [
      whorl_config=`command -v paraview-config`
      whorl_prefix=${whorl_config%/bin/paraview-config}
      : "${whorl_prefix:=/usr}"],
    [whorl_prefix=$with_paraview
     whorl_config=$with_paraview/bin/paraview-config])
  if test -n "$PARAVIEW_LIBS"; then
    whorl_cflags=$PARAVIEW_CFLAGS
    whorl_libs=$PARAVIEW_LIBS
    whorl_try_paraview
  else
    # paraview-config runs CMake, which is slow, and it fails on Debian. It serves other layouts.
    for whorl_headers in "$whorl_prefix"/include/paraview-*; do
      whorl_try_paraview_layout
      test "$have_paraview" = no || whorl_paraview_summary="$whorl_version in $whorl_prefix"
      test "$have_paraview" = no || break
    done
    test "$have_paraview" = no && test -x "$whorl_config" && whorl_try_paraview_config
  fi
fi
AC_LANG_POP([C++])
AS_IF([test "$have_paraview" = no], [whorl_paraview_summary="no: the solver runs without views"],
  [AC_DEFINE([HAVE_PARAVIEW], [1], [Whether the ParaView plug-in is built.])])
AC_MSG_RESULT([$have_paraview])
WHORL_OPTIONAL([paraview], [ParaView with Catalyst, MPI and Python], [paraview-dev libpython3-dev])
AM_CONDITIONAL([HAVE_PARAVIEW], [test "$have_paraview" = yes])
])
