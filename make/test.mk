# The test suites. ONLY= selects tests by name, and ARGS= goes to the test program.

.PHONY: test test-programs server-suites sanitize unit regress isolation pytest sql

TCK_FOLDER := $(wildcard ../shared/data/tck)

# The suites run one after another, and a failure in one does not stop the rest.
test:
	$(call install_packages,build server test)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) test-programs
	@$(MAKE) --no-print-directory -j1 -k unit server-suites
	@echo 'All suites passed$(if $(TCK_FOLDER),., but the TCK and the tests on shared data were skipped.)'

test-programs: stage venv $(BUILD)/unit_tests

server-suites: regress isolation pytest $(if $(TCK_FOLDER),tck)
ifeq ($(TCK_FOLDER),)
	@echo 'Skipped the TCK: ../shared/data/tck does not exist.'; test '$(CI)' != true
endif

# The server is not instrumented, so the sanitizer's runtime is preloaded into it, with the C++
# runtime whose functions it wraps. PostgreSQL frees nothing at exit, so only the unit tests
# check for leaks.
#
# An empty library, first.so, starts the sanitizer before all other libraries. Otherwise it starts
# inside libgpg-error's call of bindtextdomain, spoils glibc's locale lock, and the server hangs.
# It lies outside the checkout, which the server's user may be unable to read.
SANITIZED = --no-print-directory OPTIMIZE='-Og -g1 -fsanitize=address,undefined \
	-fno-sanitize-recover=all -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS'
sanitize:
	$(call install_packages,build server test)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) $(SANITIZED) test-programs
	@$(MAKE) $(SANITIZED) unit
	@folder=$$(mktemp -d) && trap 'rm -r "$$folder"' EXIT && \
		$(CXX) -shared -fPIC -fsanitize=address -Wl,-z,initfirst -x c++ /dev/null -o "$$folder/first.so" && \
		chmod -R a+rX "$$folder" && \
		ASAN_OPTIONS=detect_leaks=0:abort_on_error=1 UBSAN_OPTIONS=print_stacktrace=1 \
		TENDRIL_SERVER_PRELOAD="$$($(CXX) -print-file-name=libasan.so) libstdc++.so.6 $$folder/first.so" \
		$(MAKE) $(SANITIZED) -j1 -k server-suites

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
