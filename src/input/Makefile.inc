libwhorl_a_SOURCES += \
  src/input/case.c \
  src/input/case.h \
  src/input/constants.c \
  src/input/describe.c \
  src/input/document.c \
  src/input/document.h \
  src/input/duration.c \
  src/input/expression.c \
  src/input/expression.h \
  src/input/formula.c \
  src/input/formula.h \
  src/input/keys.c \
  src/input/keys.h \
  src/input/path.c \
  src/input/path.h \
  src/input/reader.c \
  src/input/relations.c \
  src/input/sections.c \
  src/input/settle.h \
  src/input/text.c \
  src/input/text.h \
  src/input/value.c \
  src/input/value.h \
  src/input/writer.c

unit_tests += tests/unit/test_case_load
serial_unit_tests += tests/unit/test_case tests/unit/test_case_forms tests/unit/test_expression
