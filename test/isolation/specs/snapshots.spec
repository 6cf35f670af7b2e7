# What a reader sees of another's writes, by isolation level, through a cursor, and around
# savepoints and exception blocks.
# A spec cannot hold braces, so Cypher's maps are written << >>.

setup {
  DO $$ BEGIN PERFORM tendril.create_graph('g'); END $$;
  CREATE FUNCTION braced(text) RETURNS text
    RETURN replace(replace($1, '<<', chr(123)), '>>', chr(125));
  CREATE FUNCTION ask(text) RETURNS SETOF jsonb
    LANGUAGE sql AS $$ SELECT * FROM cypher_json('g', braced($1)) $$;
  CREATE PROCEDURE run(text) LANGUAGE sql AS $$ SELECT count(*) FROM ask($1) $$;
  CALL run($$ CREATE INDEX FOR (n:A) ON (n.k) $$);
  CALL run($$ CREATE (:A <<k: 1>>)-[:R]->(:A <<k: 2>>) $$);
}
teardown {
  DROP ROUTINE run, ask, braced;
  DO $$ BEGIN PERFORM tendril.drop_graph('g'); END $$;
}

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step a_write {
  CALL run($$ MATCH (a:A <<k: 1>>), (b:A <<k: 2>>) DETACH DELETE b SET a.k = 3 CREATE (a)-[:R]->(a), (a)-[:R]->(:A <<k: 4>>) $$);
}
step a_save { SAVEPOINT s; }
step a_undo { ROLLBACK TO s; }
step a_lock { CALL run($$ MATCH (n:A <<k: 1>>) SET n.held = true $$); }
step a_caught {
  DO $do$ BEGIN CALL run($$ MATCH (n:A <<k: 1>>) SET n.k = 9 CREATE (:A <<k: 1 / 0>>) $$);
  EXCEPTION WHEN division_by_zero THEN END $do$;
}
step a_commit { COMMIT; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_look {
  SELECT ask($$ MATCH (n:A) WHERE n.k > 0 OPTIONAL MATCH (n)-[r]->() RETURN collect(n.k) AS keys, count(r) AS links $$);
}
step b_declare {
  DECLARE c CURSOR FOR
  SELECT * FROM cypher_json('g', $$ MATCH (n:A) WHERE n.k > 0 RETURN n.k ORDER BY n.k $$);
}
step b_fetch { FETCH c; }
step b_rest { FETCH ALL c; }
step b_set { CALL run($$ MATCH (n:A <<k: 1>>) SET n.k = 5 $$); }
step b_vacuum { VACUUM g.nodes, g.relationships; }
step b_commit { COMMIT; }

session observer
step check {
  SELECT ask($$ MATCH (n:A) WITH n ORDER BY n.k RETURN collect(n.k) AS keys $$);
  SELECT count(*) AS faults FROM tendril.verify('g');
}
permutation b_rc b_look a_rc a_write b_look a_commit b_look b_commit check
permutation b_rr b_look a_rc a_write b_look a_commit b_look b_commit check
permutation b_ser b_look a_rc a_write b_look a_commit b_look b_commit check
permutation b_rc b_declare b_fetch a_write b_rest b_commit check
permutation b_rc b_declare b_set b_rest b_commit check

# What is rolled back is neither seen nor locked any longer.
permutation a_rc a_save a_write a_undo a_commit b_look b_vacuum check
permutation a_rc a_save a_lock b_set a_undo a_commit check
permutation a_rc a_caught b_set a_commit check
