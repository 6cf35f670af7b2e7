# The benchmarks; see test/bench. ARGS=--help lists the suites and options.

SUITES ?= social point writes statement
PEERS ?= sql kuzu neo4j pgvector hnswlib
VECTOR_SUITES = $(filter vectors filters,$(SUITES))

.PHONY: bench run-bench

bench:
	$(call install_packages,build server $(if $(VECTOR_SUITES),vectors))
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) stage venv
	@$(MAKE) --no-print-directory run-bench

run-bench: $(if $(filter neo4j,$(PEERS)),neo4j)
run-bench: $(if $(and $(filter vectors,$(SUITES)),$(filter pgvector,$(PEERS))),build/conda/pgvector/installed)
ifneq ($(filter kuzu,$(PEERS)),)
	@$(TENDRIL_VENV)/bin/pip install -q --disable-pip-version-check -r test/bench/requirements.txt
endif
	@echo 'Built with $(OPTIMIZE) for PostgreSQL $(VERSION), on $(JOBS) cores.'
	@$(RUN_PYTHON) -m bench $(SUITES) --peers $(PEERS) $(if $(ONLY),--only $(ONLY)) $(ARGS)
