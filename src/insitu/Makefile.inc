libwhorl_a_SOURCES += src/insitu/insitu.h src/insitu/backend.h \
  src/insitu/insitu.c \
  src/insitu/attach.c src/insitu/attach.h \
  src/insitu/dial.c src/insitu/dial.h \
  src/insitu/display.c src/insitu/display.h \
  src/insitu/flow.c src/insitu/flow.h \
  src/insitu/join.c src/insitu/join.h \
  src/insitu/live.c src/insitu/live.h \
  src/insitu/mailbox.c src/insitu/mailbox.h \
  src/insitu/plugin.c src/insitu/plugin.h \
  src/insitu/results.c src/insitu/results.h \
  src/insitu/script.c src/insitu/script.h \
  src/insitu/stage.c src/insitu/stage.h \
  src/insitu/views.c src/insitu/views.h \
  src/insitu/watchdog.c src/insitu/watchdog.h

unit_tests += tests/unit/test_join

insitu_package = src/insitu/whorl_insitu/__init__.py src/insitu/whorl_insitu/feed.py \
  src/insitu/whorl_insitu/host.py src/insitu/whorl_insitu/live.py \
  src/insitu/whorl_insitu/proxies.py src/insitu/whorl_insitu/script.py \
  src/insitu/whorl_insitu/messages.py \
  src/insitu/whorl_insitu/picture.py src/insitu/whorl_insitu/ranks.py \
  src/insitu/whorl_insitu/shapes.py src/insitu/whorl_insitu/whorl_script.py
EXTRA_DIST += $(insitu_package)

if HAVE_PARAVIEW
# The plug-in is linked like a program, with -shared, which spares the project libtool.
plugindir = $(pkglibdir)
plugin_PROGRAMS = whorl_catalyst.so
whorl_catalyst_so_SOURCES = src/insitu/adaptor/adaptor.cpp \
  src/insitu/adaptor/channels.cpp src/insitu/adaptor/channels.h \
  src/insitu/adaptor/network.cpp src/insitu/adaptor/network.h
whorl_catalyst_so_CXXFLAGS = $(AM_CXXFLAGS) -fPIC $(PARAVIEW_CFLAGS)
whorl_catalyst_so_LDFLAGS = -shared -Wl,--no-undefined
whorl_catalyst_so_LDADD = $(PARAVIEW_LIBS)

insitu_packagedir = $(pkgdatadir)/whorl_insitu
insitu_package_DATA = $(insitu_package)
endif
