# The test suites. ONLY= selects tests by name.

.PHONY: unit

unit: $(if $(ONLY),$(patsubst %,$(BUILD)/%_test,$(ONLY:_test=)),$(BUILD)/unit_tests)
	@set -e; for program in $^; do $$program --gtest_brief=1 $(ARGS); done
