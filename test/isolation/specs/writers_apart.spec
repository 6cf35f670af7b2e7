# Writers that bring the same new label and type do not wait for each other. Those that lock nodes
# in opposite order get PostgreSQL's deadlock error.
# A spec cannot hold braces, so Cypher's maps are written << >>.

setup {
  DO $$ BEGIN PERFORM tendril.create_graph('g'); END $$;
  CREATE FUNCTION braced(text) RETURNS text
    RETURN replace(replace($1, '<<', chr(123)), '>>', chr(125));
  CREATE FUNCTION ask(text) RETURNS SETOF jsonb
    LANGUAGE sql AS $$ SELECT * FROM cypher_json('g', braced($1)) $$;
  CREATE PROCEDURE run(text) LANGUAGE sql AS $$ SELECT count(*) FROM ask($1) $$;
  CALL run($$ CREATE (:A), (:B) $$);
}
teardown {
  DROP ROUTINE run, ask, braced;
  DO $$ BEGIN PERFORM tendril.drop_graph('g'); END $$;
}

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step a_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_new { CALL run($$ CREATE (:New)-[:NEW]->(:New) $$); }
step a_first { CALL run($$ MATCH (n:A) SET n.by = 'a' $$); }
step a_second { SET LOCAL deadlock_timeout = '1h'; CALL run($$ MATCH (n:B) SET n.by = 'a' $$); }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_new { CALL run($$ CREATE (:New)-[:NEW]->(:New) $$); }
step b_first { CALL run($$ MATCH (n:B) SET n.by = 'b' $$); }
step b_second { SET LOCAL deadlock_timeout = '10ms'; CALL run($$ MATCH (n:A) SET n.by = 'b' $$); }
step b_commit { COMMIT; }
step b_rollback { ROLLBACK; }

session observer
step check {
  SELECT ask($$ MATCH (n) RETURN count(CASE WHEN n:New THEN 1 END) AS new, collect(n.by) AS by $$);
  SELECT count(*) AS faults FROM tendril.verify('g');
}
permutation a_rc b_rc a_new b_new a_commit b_commit check
permutation a_rr b_rr a_new b_new a_commit b_commit check
permutation a_ser b_ser a_new b_new a_commit b_commit check
permutation a_rc b_rc a_new b_new a_rollback b_commit check
permutation a_rc b_rc a_first b_first a_second(b_second) b_second(*) b_rollback a_commit check
