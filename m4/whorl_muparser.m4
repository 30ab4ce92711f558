AC_DEFUN([WHORL_MUPARSER], [
WHORL_LIBRARY([muparser], [MUPARSER], [muparser], [-lmuparser "-lmuparser -lstdc++"], [[
#include <stdbool.h>
#include <wchar.h>
#include <muParserDLL.h>]], [[int count; mupEvalMulti(mupCreate(0), &count);]])
WHORL_REQUIRE([muparser], [muParser], [libmuparser-dev])
])
