# Racing MERGEs make one node under a unique constraint, and one relationship between bound nodes.
# A spec cannot hold braces, so Cypher's maps are written << >>.

setup {
  DO $$ BEGIN PERFORM tendril.create_graph('g'); END $$;
  CREATE FUNCTION braced(text) RETURNS text
    RETURN replace(replace($1, '<<', chr(123)), '>>', chr(125));
  CREATE FUNCTION ask(text) RETURNS SETOF jsonb
    LANGUAGE sql AS $$ SELECT * FROM cypher_json('g', braced($1)) $$;
  CREATE PROCEDURE run(text) LANGUAGE sql AS $$ SELECT count(*) FROM ask($1) $$;
  CALL run($$ CREATE CONSTRAINT FOR (n:User) REQUIRE n.id IS UNIQUE $$);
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
step a_node {
  SELECT ask($$ MERGE (n:User <<id: 1>>) ON CREATE SET n.seen = 1 ON MATCH SET n.seen = n.seen + 1 RETURN n.seen $$);
}
step a_link { CALL run($$ MATCH (a:A), (b:B) MERGE (a)-[:R]->(b) $$); }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_look { SELECT ask($$ MATCH (n) RETURN count(n) $$); }
step b_node {
  SELECT ask($$ MERGE (n:User <<id: 1>>) ON CREATE SET n.seen = 1 ON MATCH SET n.seen = n.seen + 1 RETURN n.seen $$);
}
step b_link { CALL run($$ MATCH (a:A), (b:B) MERGE (a)-[:R]->(b) $$); }
step b_create { CALL run($$ CREATE (:User <<id: 1>>) $$); }
step b_other { CALL run($$ MERGE (:User <<id: 2>>) $$); }
step b_commit { COMMIT; }

session observer
step check {
  SELECT ask($$ MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN count(n.id) AS users, count(r) AS links $$);
  SELECT count(*) AS faults FROM tendril.verify('g');
}
permutation a_rc b_rc a_node b_node a_commit b_commit check
permutation a_rr b_rr a_node b_node a_commit b_commit check
permutation a_ser b_ser a_node b_node a_commit b_commit check
permutation a_rc a_node b_node a_rollback check
permutation a_rc a_node b_create a_commit check
permutation a_rc a_node b_other a_commit check
permutation a_rc b_rc a_link b_link a_commit b_commit check
permutation a_rr b_rr a_link b_link a_commit b_commit check
permutation a_ser b_ser a_link b_link a_commit b_commit check
permutation a_rc a_link b_link a_rollback check
permutation b_rr b_look a_link b_link b_commit check
