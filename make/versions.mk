# Programs that Debian 12 lacks, from conda-forge: newer servers, and pgvector.

MICROMAMBA ?= micromamba
POSTGRESQL_VERSIONS := 16.14 17.10 18.6
POSTGRESQL_MAJORS := $(basename $(POSTGRESQL_VERSIONS))

.PHONY: $(POSTGRESQL_MAJORS:%=test-pg%)

# $(call conda_install,packages) fills the target's folder.
conda_install = @command -v $(MICROMAMBA) >/dev/null || { echo 'This needs micromamba' >&2; exit 1; }; \
	echo 'Installing $(1) into $(@D)' && rm -rf $(@D) && \
	$(MICROMAMBA) create -q -y -p '$(CURDIR)/$(@D)' --override-channels -c conda-forge $(1) && touch $@

# These were configured with an old glibc, which had a second name for locale.h.
build/conda/pg%/installed:
	$(call conda_install,postgresql=$(filter $*.%,$(POSTGRESQL_VERSIONS)))
	@echo '#include <locale.h>' > $(@D)/include/server/xlocale.h

build/conda/pgvector/installed:
	$(call conda_install,pgvector=0.8.1 postgresql=$(lastword $(POSTGRESQL_VERSIONS)))

# The last build for PostgreSQL 15.
build/conda/pgvector-pg15/installed:
	$(call conda_install,--no-deps pgvector=0.5.1)

# Such a server's own flags name its makers' compiler, and another ICU than that of our headers.
# It cannot be moved, so the extension is installed into it.
$(POSTGRESQL_MAJORS:%=test-pg%): FOR_SERVER = --no-print-directory \
	PG_CONFIG='$(CURDIR)/$(<D)/bin/pg_config' CXX='$(CXX)' AR='$(AR)' LDFLAGS=
$(POSTGRESQL_MAJORS:%=test-pg%): test-pg%: build/conda/pg%/installed
	$(call install_packages,build)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) $(FOR_SERVER) -s install
	@$(MAKE) $(FOR_SERVER) $(or $(TARGET),test)
