# Each writer acts on the absence of what the other makes. REPEATABLE READ lets both commit, and
# SERIALIZABLE sees the conflict through label scans, adjacency and indexes.
# A spec cannot hold braces, so Cypher's maps are written << >>.

setup {
  DO $$ BEGIN PERFORM tendril.create_graph('g'); END $$;
  CREATE FUNCTION braced(text) RETURNS text
    RETURN replace(replace($1, '<<', chr(123)), '>>', chr(125));
  CREATE FUNCTION ask(text) RETURNS SETOF jsonb
    LANGUAGE sql AS $$ SELECT * FROM cypher_json('g', braced($1)) $$;
  CREATE PROCEDURE run(text) LANGUAGE sql AS $$ SELECT count(*) FROM ask($1) $$;
  CALL run($$ CREATE INDEX FOR (n:Slot) ON (n.at) $$);
  CALL run($$ CREATE (:Team), (:P:OnCall), (:Q:OnCall) $$);
}
teardown {
  DROP ROUTINE run, ask, braced;
  DO $$ BEGIN PERFORM tendril.drop_graph('g'); END $$;
}

session a
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step a_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_label {
  CALL run($$ OPTIONAL MATCH (n:Lead) WITH count(n) AS c WHERE c = 0 CREATE (:Lead) $$);
}
step a_link {
  CALL run($$ MATCH (t:Team), (p:P) WHERE NOT (t)<-[:LEADS]-() CREATE (p)-[:LEADS]->(t) $$);
}
step a_key {
  CALL run($$ OPTIONAL MATCH (n:Slot <<at: 9>>) WITH count(n) AS c WHERE c = 0 CREATE (:Slot <<at: 9>>) $$);
}
step a_leave { CALL run($$ MATCH (p:P), (o:OnCall) WHERE o <> p REMOVE p:OnCall $$); }
step a_commit { COMMIT; }

session b
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step b_ser { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_label {
  CALL run($$ OPTIONAL MATCH (n:Lead) WITH count(n) AS c WHERE c = 0 CREATE (:Lead) $$);
}
step b_link {
  CALL run($$ MATCH (t:Team), (p:Q) WHERE NOT (t)<-[:LEADS]-() CREATE (p)-[:LEADS]->(t) $$);
}
step b_key {
  CALL run($$ OPTIONAL MATCH (n:Slot <<at: 9>>) WITH count(n) AS c WHERE c = 0 CREATE (:Slot <<at: 9>>) $$);
}
step b_leave { CALL run($$ MATCH (p:Q), (o:OnCall) WHERE o <> p REMOVE p:OnCall $$); }
step b_commit { COMMIT; }

session observer
step check {
  SELECT ask($$ MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN count(n) AS nodes, count(r) AS links,
    count(CASE WHEN n:OnCall THEN 1 END) AS on_call $$);
  SELECT count(*) AS faults FROM tendril.verify('g');
}
permutation a_rr b_rr a_label b_label a_commit b_commit check
permutation a_ser b_ser a_label b_label a_commit b_commit check
permutation a_rr b_rr a_link b_link a_commit b_commit check
permutation a_ser b_ser a_link b_link a_commit b_commit check
permutation a_rr b_rr a_key b_key a_commit b_commit check
permutation a_ser b_ser a_key b_key a_commit b_commit check
permutation a_rr b_rr a_leave b_leave a_commit b_commit check
permutation a_ser b_ser a_leave b_leave a_commit b_commit check
