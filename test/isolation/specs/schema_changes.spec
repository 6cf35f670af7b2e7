# Indexes and constraints that are made or dropped beside writers and readers.
# A spec cannot hold braces, so Cypher's maps are written << >>.

setup {
  DO $$ BEGIN PERFORM tendril.create_graph('g'); END $$;
  CREATE FUNCTION braced(text) RETURNS text
    RETURN replace(replace($1, '<<', chr(123)), '>>', chr(125));
  CREATE FUNCTION ask(text) RETURNS SETOF jsonb
    LANGUAGE sql AS $$ SELECT * FROM cypher_json('g', braced($1)) $$;
  CREATE PROCEDURE run(text) LANGUAGE sql AS $$ SELECT count(*) FROM ask($1) $$;
  CALL run($$ CREATE (:A <<k: 1>>) $$);
}
teardown {
  DROP ROUTINE run, ask, braced;
  DO $$ BEGIN PERFORM tendril.drop_graph('g'); END $$;
}

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step a_create { CALL run($$ CREATE (:A <<k: 2>>) $$); }
step a_duplicate { CALL run($$ CREATE (:A <<k: 1>>) $$); }
step a_move { CALL run($$ MATCH (n:A <<k: 1>>) SET n.k = 3 $$); }
step a_unique { CALL run($$ CREATE CONSTRAINT IF NOT EXISTS FOR (n:A) REQUIRE n.k IS UNIQUE $$); }
step a_find { SELECT ask($$ MATCH (n:A <<k: 1>>) RETURN n.k $$); }
step a_commit { COMMIT; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step b_unique { CALL run($$ CREATE CONSTRAINT IF NOT EXISTS FOR (n:A) REQUIRE n.k IS UNIQUE $$); }
step b_index { CALL run($$ CREATE INDEX by_k FOR (n:A) ON (n.k) $$); }
step b_drop { CALL run($$ DROP INDEX by_k $$); }
step b_reindex { REINDEX INDEX CONCURRENTLY g.by_k; }
step b_move { CALL run($$ MATCH (n:A <<k: 1>>) SET n.k = 3 $$); }
step b_commit { COMMIT; }

session observer
step check {
  SELECT ask($$ MATCH (n:A) WHERE n.k > 0 WITH n ORDER BY n.k RETURN collect(n.k) AS keys $$);
  SELECT count(*) AS faults FROM tendril.verify('g');
}
permutation a_rc a_create b_index a_commit check
permutation a_rc a_duplicate b_unique a_commit check
permutation b_rc b_unique a_duplicate b_commit check
permutation a_rc a_unique b_unique a_commit check
permutation b_index a_rc a_create b_reindex a_move a_commit a_create check
permutation b_index a_find b_drop a_find check

# The new index knows only the node's newest version, so an older snapshot must do without it.
permutation a_rr a_find b_move b_index a_find a_commit check
