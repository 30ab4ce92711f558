EXTRA_DIST += \
  validate/__init__.py \
  validate/__main__.py \
  validate/channel.py \
  validate/checks.py \
  validate/convection.py \
  validate/courant.py \
  validate/figures.py \
  validate/jet.py \
  validate/laminar.py \
  validate/paper.py \
  validate/pictures.py \
  validate/plane.py \
  validate/runner.py \
  validate/shocks.py \
  validate/studies.py \
  validate/taylor_green.py

# make validate [STUDIES='cavity cost'] [RANKS=2] [DNS='FILE...'] [VALIDATE_FLAGS=--help]
RANKS = 2

.PHONY: validate
validate: whorl$(EXEEXT)
	@PYTHONPATH="$(abs_top_srcdir)" $(PYTHON) -B -m validate --whorl whorl$(EXEEXT) \
	  --launcher "$(MPIEXEC)" --ranks $(RANKS) $(addprefix --dns ,$(DNS)) $(VALIDATE_FLAGS) \
	  $(STUDIES)

# make pictures [PICTURES='views qualities'] [RANKS=2]. Finished runs in pictures.out are used again.
.PHONY: pictures
pictures: all
	@WHORL_BUILD="$(abs_top_builddir)" PYTHONPATH="$(abs_top_srcdir)" $(TEST_PYTHON) -B \
	  -m validate.pictures --whorl whorl$(EXEEXT) \
	  --launcher "$(MPIEXEC)" --ranks $(RANKS) --runs pictures.out \
	  --to "$(abs_top_srcdir)/docs/images" $(PICTURES)
