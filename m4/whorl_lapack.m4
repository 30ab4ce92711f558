AC_DEFUN([WHORL_LAPACK], [
WHORL_LIBRARY([lapack], [LAPACK], [lapack openblas], ["-llapack -lblas" -lopenblas -lmkl_rt ""],
  [[void dsygv_(void);]], [[dsygv_();]])
WHORL_REQUIRE([lapack], [LAPACK], [liblapack-dev])
])
