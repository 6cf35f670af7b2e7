# Two writers of one property. READ COMMITTED works on the newest version, and the higher levels
# refuse.
# A spec cannot hold braces, so Cypher's maps are written << >>.

setup {
  DO $$ BEGIN PERFORM tendril.create_graph('g'); END $$;
  CREATE FUNCTION braced(text) RETURNS text
    RETURN replace(replace($1, '<<', chr(123)), '>>', chr(125));
  CREATE FUNCTION ask(text) RETURNS SETOF jsonb
    LANGUAGE sql AS $$ SELECT * FROM cypher_json('g', braced($1)) $$;
  CREATE PROCEDURE run(text) LANGUAGE sql AS $$ SELECT count(*) FROM ask($1) $$;
  CALL run($$ CREATE (n:Counter <<x: 0>>)-[:R <<x: 0>>]->(n) $$);
}
teardown {
  DROP ROUTINE run, ask, braced;
  DO $$ BEGIN PERFORM tendril.drop_graph('g'); END $$;
}

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step a_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_add { SELECT ask($$ MATCH (n:Counter) SET n.x = n.x + 1 RETURN n.x $$); }
step a_add_link { CALL run($$ MATCH ()-[r:R]->() SET r.x = r.x + 1 $$); }
step a_delete { CALL run($$ MATCH (n:Counter) DETACH DELETE n $$); }
step a_sql { UPDATE g.nodes SET properties = jsonb_build_object('x', 10); }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_add { SELECT ask($$ MATCH (n:Counter) SET n.x = n.x + 1 RETURN n.x $$); }
step b_add_link { CALL run($$ MATCH ()-[r:R]->() SET r.x = r.x + 1 $$); }
step b_other { CALL run($$ MATCH (n:Counter) SET n.y = 1, n:Marked $$); }
step b_same { CALL run($$ MATCH (n:Counter) SET n.x = 0 $$); }
step b_commit { COMMIT; }

session observer
step check {
  SELECT ask($$ MATCH (n)-[r]->() RETURN properties(n) AS n, labels(n) AS labels, r.x $$);
  SELECT count(*) AS faults FROM tendril.verify('g');
}
permutation a_rc b_rc a_add b_add a_commit b_commit check
permutation a_rr b_rr a_add b_add a_commit b_commit check
permutation a_ser b_ser a_add b_add a_commit b_commit check
permutation a_rr b_rr a_add b_add a_rollback b_commit check
permutation a_rc a_add_link b_add_link a_commit check
permutation a_rc a_sql b_add a_commit check

# A write of another property, or of the value that the snapshot still shows, loses nothing.
permutation a_rc a_add b_other a_commit check
permutation a_rc a_add b_same a_commit check

# A node that is deleted meanwhile stays deleted.
permutation a_rc b_rc a_delete b_other a_commit b_commit check
permutation a_rr b_rr a_delete b_other a_commit b_commit check
