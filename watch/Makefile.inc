watchdir = $(pkgdatadir)/watch
dist_watch_DATA = \
  watch/__init__.py \
  watch/__main__.py \
  watch/actions.py \
  watch/folder.py \
  watch/gallery.py \
  watch/history.py \
  watch/server.py \
  watch/site.py \
  watch/status.py

watchpagedir = $(watchdir)/page
dist_watchpage_DATA = \
  watch/page/camera.js \
  watch/page/curves.js \
  watch/page/dom.js \
  watch/page/icon.svg \
  watch/page/index.html \
  watch/page/link.js \
  watch/page/main.js \
  watch/page/options.js \
  watch/page/player.js \
  watch/page/run.js \
  watch/page/stage.js \
  watch/page/style.css
