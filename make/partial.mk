# Lets a tree with unwritten layers link and load. PostgreSQL binds every symbol at load time, so
# each missing one is pointed at address zero: calling it crashes.
CHECK_LIBRARY = nm -u $@ | awk '$$2 ~ /^_Z.*7tendril/ {print "-Wl,--defsym=" $$2 "=0"}' > $@.missing; \
	if [ -s $@.missing ]; then echo "$$(wc -l < $@.missing) undefined symbols: c++filt < $@.missing"; \
	$(LINK_LIBRARY) @$@.missing; fi
UNIT_LDFLAGS = -no-pie -Wl,--unresolved-symbols=ignore-all
