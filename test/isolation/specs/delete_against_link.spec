# Deleting a node while another transaction gives it a relationship never leaves one dangling.
# A spec cannot hold braces, so Cypher's maps are written << >>.

setup {
  DO $$ BEGIN PERFORM tendril.create_graph('g'); END $$;
  CREATE FUNCTION braced(text) RETURNS text
    RETURN replace(replace($1, '<<', chr(123)), '>>', chr(125));
  CREATE FUNCTION ask(text) RETURNS SETOF jsonb
    LANGUAGE sql AS $$ SELECT * FROM cypher_json('g', braced($1)) $$;
  CREATE PROCEDURE run(text) LANGUAGE sql AS $$ SELECT count(*) FROM ask($1) $$;
  CALL run($$ CREATE (:A <<k: 1>>), (:B <<k: 1>>) $$);
}
teardown {
  DROP ROUTINE run, ask, braced;
  DO $$ BEGIN PERFORM tendril.drop_graph('g'); END $$;
}

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step a_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_link { CALL run($$ MATCH (a:A), (b:B) CREATE (a)-[:R]->(b) $$); }
step a_sql { INSERT INTO g.relationships (type, source, target) VALUES ('R', 1, 2); }
step a_load { SELECT tendril.load_relationships('g', 'R', 'SELECT 1, 1', 'A', 'k', 'B', 'k'); }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_look { SELECT ask($$ MATCH (n) RETURN count(n) $$); }
step b_delete { CALL run($$ MATCH (b:B) DELETE b $$); }
step b_detach { CALL run($$ MATCH (b:B) DETACH DELETE b $$); }
step b_sql { DELETE FROM g.nodes WHERE id = 2; }
step b_set { CALL run($$ MATCH (b:B) SET b.x = 1 $$); }
step b_truncate { TRUNCATE g.nodes; }
step b_commit { COMMIT; }
step b_rollback { ROLLBACK; }

session observer
step check {
  SELECT ask($$ MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN count(n) AS nodes, count(r) AS links $$);
  SELECT count(*) AS faults FROM tendril.verify('g');
}

# The relationship comes first.
permutation a_rc b_rc a_link b_delete a_commit b_commit check
permutation a_rr b_rr a_link b_delete a_commit b_commit check
permutation a_ser b_ser a_link b_delete a_commit b_commit check
permutation a_rc b_rc a_link b_detach a_commit b_commit check
permutation a_rr b_rr a_link b_detach a_commit b_commit check
permutation a_ser b_ser a_link b_detach a_commit b_commit check
permutation a_rc a_link b_delete a_rollback check
permutation b_rr b_look a_link b_detach b_commit check

# The deletion comes first.
permutation a_rc b_rc b_delete a_link b_commit a_commit check
permutation a_rr b_rr b_delete a_link b_commit a_commit check
permutation a_ser b_ser b_delete a_link b_commit a_commit check
permutation b_rc b_delete a_link b_rollback check

# Plain SQL and the loader keep the same rule.
permutation a_rc a_link b_sql a_commit check
permutation a_rc a_sql b_detach a_commit check
permutation b_rc b_sql a_sql b_commit check
permutation a_rc a_link b_truncate a_commit check
permutation a_rc a_load b_detach a_commit check
permutation a_rc a_load b_sql a_commit check
permutation b_rc b_delete a_load b_commit check

# Changing a node and linking to it do not wait for each other.
permutation a_rc b_rc a_link b_set b_commit a_commit check
permutation a_rc b_rc b_set a_link a_commit b_commit check
