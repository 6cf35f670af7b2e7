# Format and static checks. ONLY= limits clang-tidy to the named layers or test files.

CLANG_FORMAT ?= clang-format-14
CLANG_TIDY ?= clang-tidy-14
FORMATTED = $(shell find src test contrib -name '*.cpp' -o -name '*.h')
# clang-tidy spends most of its time on system headers, so it reads each layer as one unit.
TIDIED := $(CORE_UNITS) $(SERVER_UNITS) $(wildcard test/*/*.cpp)
TIDY_STAMPS := $(patsubst %,build/tidy/%.ok,\
	$(if $(ONLY),$(filter $(addprefix %/,$(addsuffix .cpp,$(ONLY))),$(TIDIED)),$(TIDIED)))

.PHONY: lint lint-format lint-python lint-tidy format

lint:
	$(call install_packages,build lint)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) -k --output-sync lint-format lint-python lint-studio lint-tidy

lint-format:
	@$(CLANG_FORMAT) --dry-run --Werror $(FORMATTED)

lint-python: venv
	$(TENDRIL_VENV)/bin/ruff format --check --quiet test contrib
	$(TENDRIL_VENV)/bin/ruff check --quiet test contrib
	$(TENDRIL_VENV)/bin/mypy

lint-tidy: $(TIDY_STAMPS)
	$(if $^,,$(error no layer or test file is named $(ONLY)))

# A file is checked again when it, a header that it includes or the list of checks changes.
build/tidy/%.ok: TIDY_FLAGS = $(LANGUAGE_FLAGS) $(WARNING_FLAGS) $(CLANG_FLAGS) \
	$(if $(filter $<,$(SERVER_UNITS)),$(SERVER_INCLUDES),$(CORE_INCLUDES))
build/tidy/%.ok: % .clang-tidy | $(GENERATED_SOURCES) $(CLANG_HEADER)
	@mkdir -p $(@D)
	@$(CXX) $(TIDY_FLAGS) -MM -MP -MT $@ -MF $(@:.ok=.d) $<
	$(call show,TIDY,$<) $(CLANG_TIDY) --quiet $< -- $(TIDY_FLAGS) -fno-caret-diagnostics
	@touch $@

format: venv
	@$(CLANG_FORMAT) -i $(FORMATTED)
	$(TENDRIL_VENV)/bin/ruff format --quiet test contrib

-include $(wildcard $(TIDY_STAMPS:.ok=.d))
