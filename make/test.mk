# The test suites. ONLY= selects tests by name, and ARGS= goes to the test program.

.PHONY: unit regress isolation pytest sql

unit: $(if $(ONLY),$(patsubst %,$(BUILD)/%_test,$(ONLY:_test=)),$(BUILD)/unit_tests)
	@set -e; for program in $^; do $$program --gtest_brief=1 $(ARGS); done

# $(call run_regress,program,options,tests)
run_regress = @mkdir -p build/$@; rm -f build/$@/regression.diffs; \
	$(RUN_PYTHON) -m harness $(1) --bindir='$(bindir)' $(2) $(or $(ONLY),$(3)) || \
	{ head -n 200 build/$@/regression.diffs; exit 1; }

regress: stage venv
	$(call run_regress,pg_regress,$(REGRESS_OPTS),$(REGRESS))

isolation: stage venv
	$(call run_regress,pg_isolation_regress,$(ISOLATION_OPTS),$(ISOLATION))

pytest: stage venv
	@$(RUN_PYTHON) -m pytest -q $(ONLY) $(ARGS)

# psql on a throwaway cluster: runs FILE, or reads standard input.
sql: stage venv
	@$(RUN_PYTHON) -m harness psql -X $(if $(FILE),--echo-all --file='$(FILE)') $(ARGS)
