# Tries this build on what an earlier commit has stored; see test/upgrade.

.PHONY: test-upgrade run-upgrade

EARLIER = build/earlier/$(shell git rev-parse --short '$(FROM)^{commit}')

test-upgrade:
	@test -n '$(FROM)' || { echo 'Name the earlier release: make $@ FROM=commit' >&2; exit 1; }
	@git cat-file -e '$(FROM)^{commit}'
	$(call install_packages,build server)
	@test -d $(EARLIER) || { mkdir -p $(EARLIER) && git archive '$(FROM)' | tar -x -C $(EARLIER); }
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) -C $(EARLIER) OPTIMIZE=-O0 stage
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) stage venv
	@$(MAKE) --no-print-directory run-upgrade

run-upgrade:
	@TENDRIL_EARLIER_STAGE='$(CURDIR)/$(EARLIER)/build/stage' \
		$(RUN_PYTHON) -m pytest -q test/upgrade $(ARGS)
