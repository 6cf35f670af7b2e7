# Installs Debian packages. A recipe that needs PGXS afterwards must run $(MAKE) again.

install_packages = @make/install-packages.sh $(1)
PARALLEL_MAKE_FLAGS = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

.PHONY: packages

packages:
	$(call install_packages,$(or $(FOR),build))
