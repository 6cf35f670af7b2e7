# The benchmarks; see test/bench. ARGS=--help lists the suites and options.

SUITES ?= social point writes statement
PEERS ?= sql kuzu neo4j

.PHONY: bench run-bench

bench:
	$(call install_packages,build server $(filter vectors,$(SUITES)))
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) stage venv
	@$(MAKE) --no-print-directory run-bench

run-bench: $(if $(filter neo4j,$(PEERS)),neo4j)
ifneq ($(filter kuzu,$(PEERS)),)
	@$(TENDRIL_VENV)/bin/pip install -q --disable-pip-version-check -r test/bench/requirements.txt
endif
	@echo 'Built with $(OPTIMIZE) for PostgreSQL $(VERSION), on $(JOBS) cores.'
	@$(RUN_PYTHON) -m bench $(SUITES) --peers $(PEERS) $(if $(ONLY),--only $(ONLY)) $(ARGS)
