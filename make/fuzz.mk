# Runs the libFuzzer targets of test/fuzz, each for FUZZ_SECONDS. ONLY= names some, as in
# ONLY=value_text. A target <name>_fuzzer.cpp may have a dictionary <name>.dict, and a file
# <name>.seeds with one starting input a line. Corpora and findings stay in build/fuzz.

FUZZ_CXX ?= clang++-14
FUZZ_SECONDS ?= 60
FUZZ_BUILD := build/fuzz
FUZZ_FLAGS := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS
FUZZERS := $(patsubst test/fuzz/%_fuzzer.cpp,%,$(sort $(wildcard test/fuzz/*_fuzzer.cpp)))

fuzz_objects = $(patsubst %.cpp,$(FUZZ_BUILD)/%.o,$(1))
FUZZ_VALUE_OBJECTS := $(call fuzz_objects,$(filter build/layers/value.cpp,$(CORE_UNITS)))
FUZZ_ENGINE_OBJECTS := $(call fuzz_objects,$(filter-out build/layers/value.cpp,$(CORE_UNITS)) \
	$(GENERATED_SOURCES))

.PHONY: fuzz

fuzz:
	$(call install_packages,build fuzz)
	@$(MAKE) --no-print-directory $(addprefix fuzz-,$(or $(ONLY),$(FUZZERS)))

fuzz-%: $(FUZZ_BUILD)/%_fuzzer
	@mkdir -p $<.corpus
	@$(if $(wildcard test/fuzz/$*.seeds),split -l 1 test/fuzz/$*.seeds $<.corpus/seed-)
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=20 -verbosity=0 -print_final_stats=1 \
		-artifact_prefix=$<. $(addprefix -dict=,$(wildcard test/fuzz/$*.dict)) $(ARGS) $<.corpus

$(FUZZERS:%=$(FUZZ_BUILD)/%_fuzzer): $(FUZZ_BUILD)/%: $(FUZZ_BUILD)/test/fuzz/%.o $(FUZZ_VALUE_OBJECTS)
	$(call show,LINK,$@) $(FUZZ_CXX) $(FUZZ_FLAGS) -fsanitize=fuzzer -o $@ $^ $(LINK_LIBRARIES)

$(patsubst %,$(FUZZ_BUILD)/%_fuzzer,$(filter-out value_%,$(FUZZERS))): $(FUZZ_ENGINE_OBJECTS)
$(call fuzz_objects,build/layers/parser.cpp $(GENERATED_SOURCES)): $(GENERATED)/stamp $(CLANG_HEADER)

# Without -fwrapv, so that a signed overflow is a finding.
$(FUZZ_BUILD)/%.o: %.cpp
	@mkdir -p $(@D)
	$(call show,CXX,$<) $(CCACHE) $(FUZZ_CXX) $(filter-out -fwrapv,$(LANGUAGE_FLAGS)) $(FUZZ_FLAGS) \
		-fsanitize=fuzzer-no-link $(CLANG_FLAGS) $(CORE_INCLUDES) -MMD -MP -c $< -o $@

-include $(shell find $(FUZZ_BUILD) -name '*.d' 2>/dev/null)
