# Runs the programs in contrib/examples, directly and through PgBouncer; see test/drivers.

DRIVERS := build/drivers
JDBC_DRIVER := org.postgresql:postgresql:42.7.15

.PHONY: test-drivers run-drivers

test-drivers:
	$(call install_packages,build server drivers)
	@$(MAKE) $(PARALLEL_MAKE_FLAGS) stage venv
	@$(MAKE) --no-print-directory run-drivers

run-drivers: $(addprefix $(DRIVERS)/,node/example.mjs postgresql.jar pgx pgbouncer)
	@$(RUN_PYTHON) -m pytest -q test/drivers $(ARGS)

$(DRIVERS)/node/example.mjs: $(addprefix contrib/examples/node/,example.mjs package.json package-lock.json)
	@mkdir -p $(@D) && cp $(filter %.json,$^) $(@D)
	cd $(@D) && npm ci --silent --no-audit --no-fund
	@cp $< $@

$(DRIVERS)/postgresql.jar:
	mvn -B -q dependency:copy -Dartifact=$(JDBC_DRIVER) -Dmdep.stripVersion -DoutputDirectory=$(@D)

$(DRIVERS)/pgx: $(wildcard contrib/examples/pgx/*)
	cd contrib/examples/pgx && go build -buildvcs=false -o '$(CURDIR)/$@'

# Installing it would enable and start its system service, so it is only unpacked.
$(DRIVERS)/pgbouncer:
	@mkdir -p $(@D)
	cd $(@D) && apt-get download -qq -o APT::Sandbox::User="$$(id -un)" pgbouncer
	@dpkg-deb --fsys-tarfile $(@D)/pgbouncer_*.deb | tar -x -C $(@D) --strip=3 ./usr/sbin/pgbouncer
	@rm $(@D)/pgbouncer_*.deb
