# Compares Tendril with an embedded Neo4j on generated queries. ARGS=--help lists the options.

NEO4J_BUILD := build/neo4j

.PHONY: neo4j differential

neo4j:
	$(call install_packages,neo4j)
	@$(MAKE) -s $(NEO4J_BUILD)/Neo4jPipe.class

$(NEO4J_BUILD)/classpath: test/differential/pom.xml
	@mkdir -p $(@D)
	mvn -B -q -f $< dependency:build-classpath -Dmdep.outputFile='$(CURDIR)/$@'
	@touch $@

$(NEO4J_BUILD)/Neo4jPipe.class: test/differential/Neo4jPipe.java $(NEO4J_BUILD)/classpath
	javac -proc:none -d $(@D) -cp "$$(cat $(@D)/classpath)" $<

differential: stage venv neo4j
	@$(RUN_PYTHON) -m differential $(ARGS)
