# Compiles the parser, the shared library, the install script and the unit tests.

layer_sources = $(sort $(wildcard $(shell sed -n 's/^$(1) //p' sources.txt)))
CORE_SOURCES := $(call layer_sources,core)
SERVER_SOURCES := $(call layer_sources,server)
UNIT_SOURCES := $(sort $(wildcard test/unit/*_test.cpp))
UNIT_SUPPORT_SOURCES := $(filter-out $(UNIT_SOURCES),$(sort $(wildcard test/unit/*.cpp)))

GRAMMARS := $(sort $(wildcard grammar/*.g4))
GENERATED := build/generated
GENERATED_SOURCES := $(if $(GRAMMARS),$(GENERATED)/CypherLexer.cpp $(GENERATED)/CypherParser.cpp)

# -fno-char8_t: ANTLR's generated code passes u8 literals as char.
# -fwrapv, -fno-strict-aliasing: PostgreSQL's headers rely on both.
LANGUAGE_FLAGS := -std=c++20 -fno-char8_t -fwrapv -fno-strict-aliasing -fPIC -pthread \
	-fvisibility=hidden -fvisibility-inlines-hidden -fstack-protector-strong
# A designated initializer leaves out the fields whose defaults will do.
WARNING_FLAGS := -Wall -Wextra -Wno-missing-field-initializers
CORE_INCLUDES := -Isrc -isystem $(GENERATED) -isystem $(ANTLR_INCLUDE)
SERVER_INCLUDES := -Isrc -isystem $(includedir_server) -D_GNU_SOURCE
LINK_LIBRARIES := -lantlr4-runtime -lroaring -licui18n -licuuc -lre2 -pthread

# Each set of flags has its own folder, so switching between them never mixes objects.
BUILD := build/$(firstword $(shell echo '$(CXX) $(LANGUAGE_FLAGS) $(OPTIMIZE) $(VERSION)' | cksum))
LIBRARY := $(BUILD)/tendril$(DLSUFFIX)
ARCHIVE := $(BUILD)/libtendril.a
STAGE := $(BUILD)/stage

objects_of = $(patsubst %.cpp,$(BUILD)/%.o,$(1))
GENERATED_OBJECTS := $(call objects_of,$(GENERATED_SOURCES))

# Each layer is compiled as one unit, which takes a fraction of the time and lets calls within the
# layer be inlined. PER_FILE=1 compiles each file alone, which suits editing one.
units_of = $(patsubst src/%/,build/layers/%.cpp,$(sort $(dir $(1))))
CORE_UNITS := $(call units_of,$(CORE_SOURCES))
SERVER_UNITS := $(call units_of,$(SERVER_SOURCES))
CORE_OBJECTS := $(call objects_of,$(if $(PER_FILE),$(CORE_SOURCES),$(CORE_UNITS))) $(GENERATED_OBJECTS)
SERVER_OBJECTS := $(call objects_of,$(if $(PER_FILE),$(SERVER_SOURCES),$(SERVER_UNITS)))
UNIT_OBJECTS := $(call objects_of,$(UNIT_SOURCES))
UNIT_SUPPORT_OBJECTS := $(call objects_of,$(UNIT_SUPPORT_SOURCES))

# At -O2 a whole layer outgrows GCC's allowance for inlining, and the inner loops are left with calls.
HOT_LAYERS := executor hnsw hnsw/math storage value
$(HOT_LAYERS:%=$(BUILD)/build/layers/%.o): HOT_FLAGS = \
	$(if $(filter -O2,$(OPTIMIZE)),-O3 --param inline-unit-growth=100 -fno-plt)

# "make V=1" shows whole commands.
show = $(if $(V),,@echo '$(1) $(2)';)
COMPILE = $(CCACHE) $(CXX) $(LANGUAGE_FLAGS) $(WARNING_FLAGS) $(OPTIMIZE) $(HOT_FLAGS)
LINK = $(CXX) $(OPTIMIZE) $(LDFLAGS)

# Rewrites the target only when its words change, so that a removed source causes a new link.
record = @mkdir -p $(@D); echo '$(1)' | cmp -s - $@ || echo '$(1)' > $@

.PHONY: FORCE stage install-library uninstall-library

all: $(LIBRARY)

$(GENERATED)/stamp: $(GRAMMARS)
	@mkdir -p $(@D)
	$(call show,ANTLR,$^) cd grammar && $(ANTLR) -Dlanguage=Cpp -no-listener -no-visitor -Werror \
		-o ../$(GENERATED) -lib ../$(GENERATED) $(notdir $^)
	@touch $@

$(GENERATED_SOURCES): $(GENERATED)/stamp ;

# Clang rejects one header of ANTLR 4.9, which the parser does not use. The linter and the fuzzers
# get a copy of the umbrella header without it.
CLANG_HEADER := build/clang/antlr4-runtime.h
CLANG_FLAGS := -isystem $(dir $(CLANG_HEADER))
$(CLANG_HEADER): $(ANTLR_INCLUDE)/antlr4-runtime.h
	@mkdir -p $(@D)
	@grep -v InterpreterDataReader $< > $@

INCLUDES = $(CORE_INCLUDES)
$(SERVER_OBJECTS): INCLUDES = $(SERVER_INCLUDES)
$(GENERATED_OBJECTS): WARNING_FLAGS = -w
# -MMD does not list system headers, which the generated ones count as.
$(filter $(BUILD)/src/parser/% %/layers/parser.o,$(CORE_OBJECTS)): $(if $(GRAMMARS),$(GENERATED)/stamp)

$(filter build/layers/%,$(CORE_UNITS) $(SERVER_UNITS)): build/layers/%.cpp: FORCE
	@mkdir -p $(@D)
	@printf '#include "%s"\n' $(patsubst src/%,%,$(sort $(wildcard src/$*/*.cpp))) > $@.new
	@cmp -s $@.new $@ || mv $@.new $@

$(BUILD)/%.o: %.cpp
	@mkdir -p $(@D)
	$(call show,CXX,$<) $(COMPILE) $(INCLUDES) -MMD -MP -c $< -o $@

$(BUILD)/objects.list: FORCE
	$(call record,$(CORE_OBJECTS) $(SERVER_OBJECTS))

# The linker must allow undefined symbols, which the server supplies. None of them may be ours.
$(LIBRARY): $(CORE_OBJECTS) $(SERVER_OBJECTS) $(BUILD)/objects.list make/build/exports.map
	$(call show,LINK,$@) $(LINK) -shared -Wl,--version-script=make/build/exports.map -o $@ \
		@$(BUILD)/objects.list $(LINK_LIBRARIES)
	@! nm --undefined-only --demangle $@ | grep 'tendril::'

# A program that links the archive gets only the members it uses, so a unit test can reach the
# PostgreSQL-free files of the server layers.
$(ARCHIVE): $(CORE_OBJECTS) $(SERVER_OBJECTS) $(BUILD)/objects.list
	@rm -f $@
	$(call show,AR,$@) $(AR) rcsT $@ @$(BUILD)/objects.list

LINK_UNIT = $(LINK) -o $@ $(filter %.o %.a,$^) -lgtest_main -lgtest $(LINK_LIBRARIES)

$(BUILD)/unit_tests: $(UNIT_OBJECTS) $(UNIT_SUPPORT_OBJECTS) $(ARCHIVE)
	$(call show,LINK,$@) $(LINK_UNIT)

$(BUILD)/%_test: $(BUILD)/test/unit/%_test.o $(UNIT_SUPPORT_OBJECTS) $(ARCHIVE)
	$(call show,LINK,$@) $(LINK_UNIT)

INSTALL_PARTS := $(sort $(wildcard sql/install/*.sql))

build/install.list: FORCE
	$(call record,$(INSTALL_PARTS))

$(INSTALL_SCRIPT_FILE): $(INSTALL_PARTS) build/install.list
	$(call show,SQL,$@) cat $(INSTALL_PARTS) > $@

install: install-library
install-library: $(LIBRARY)
	$(MKDIR_P) '$(DESTDIR)$(pkglibdir)'
	$(INSTALL_SHLIB) $< '$(DESTDIR)$(pkglibdir)/'

uninstall: uninstall-library
uninstall-library:
	rm -f '$(DESTDIR)$(pkglibdir)/$(notdir $(LIBRARY))'

# An installation under build/, for private clusters. build/stage points to the latest.
stage: all
	@$(MAKE) -s install DESTDIR='$(CURDIR)/$(STAGE)'
	@ln -sfn $(STAGE:build/%=%) build/stage

-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
