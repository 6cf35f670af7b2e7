# Builds and installs the extension with PGXS. Other targets are in make/*.mk, and
# docs/development.md describes them all.

PG_CONFIG ?= pg_config
OPTIMIZE ?= -O2 -g
ANTLR ?= antlr4
ANTLR_INCLUDE ?= /usr/include/antlr4-runtime
CCACHE ?= $(shell command -v ccache)
JOBS ?= $(shell nproc)

EXTENSION = tendril
EXTENSION_VERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" tendril.control)
INSTALL_SCRIPT_FILE := build/tendril--$(EXTENSION_VERSION).sql
DATA_built = $(INSTALL_SCRIPT_FILE)
EXTRA_CLEAN = build
REGRESS := $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=tendril --encoding=UTF8 --outputdir=build/regress
ISOLATION := $(sort $(basename $(notdir $(wildcard test/isolation/specs/*.spec))))
ISOLATION_OPTS = --load-extension=tendril --encoding=UTF8 --inputdir=test/isolation \
	--outputdir=build/isolation

.DEFAULT_GOAL := all

# "make demo" and "make test" must start on a machine that has no PostgreSQL yet.
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifneq ($(PGXS),)
override with_llvm = no
include $(PGXS)
include make/build/extension.mk
else
all install installcheck:
	@echo 'PGXS not found: set PG_CONFIG, or run "make packages" on Debian' >&2; exit 1
clean:
	rm -rf build
endif

include $(sort $(wildcard make/*.mk))
