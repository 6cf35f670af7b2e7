# Fails a Patroni cluster over under load, on the loopback interface; see test/failover.

FAILOVER_PROGRAMS := build/failover

.PHONY: failover run-failover

failover:
	$(call install_packages,build server failover)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) stage venv
	@$(MAKE) --no-print-directory run-failover

run-failover: $(FAILOVER_PROGRAMS)/unpacked
	@$(RUN_PYTHON) -m pytest -q -s test/failover $(ARGS)

# Installing these two would enable and start their system services, so they are only unpacked.
$(FAILOVER_PROGRAMS)/unpacked:
	@echo "Unpacking Debian's patroni and etcd-server into $(@D)"
	@rm -rf $(@D) && mkdir -p $(@D)
	@cd $(@D) && apt-get download -qq -o APT::Sandbox::User="$$(id -un)" patroni etcd-server
	@set -e; for package in $(@D)/*.deb; do dpkg-deb --extract $$package $(@D); rm $$package; done
	@touch $@
