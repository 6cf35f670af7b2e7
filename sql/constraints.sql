-- Uniqueness, key, existence and type constraints.
\pset format unaligned
\pset tuples_only on
SELECT tendril.create_graph('strict');
-- Gives the SQLSTATE and the message, or "ok".
CREATE FUNCTION pg_temp.try(script text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    CALL tendril.run('strict', script);
    RETURN 'ok';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
CALL tendril.run('strict', $$
    CREATE CONSTRAINT one_email FOR (u:User) REQUIRE u.email IS UNIQUE;
    CREATE CONSTRAINT FOR (s:Seat) REQUIRE (s.row, s.number) IS NODE KEY;
    CREATE CONSTRAINT titled FOR (b:Book) REQUIRE b.title IS NOT NULL;
    CREATE CONSTRAINT pages FOR (b:Book) REQUIRE b.pages IS :: INTEGER | LIST<INTEGER NOT NULL>;
    CREATE CONSTRAINT one_receipt FOR ()-[p:PAID]-() REQUIRE p.receipt IS UNIQUE;
    CREATE CONSTRAINT amount FOR ()-[p:PAID]-() REQUIRE p.amount IS NOT NULL
$$);
SELECT * FROM cypher('strict', 'SHOW CONSTRAINTS') AS (id int, name text, type text, entity text,
    labels text[], keys text[], index text, property_type text);
SELECT * FROM cypher('strict', 'SHOW CONSTRAINTS YIELD createStatement') AS (statement text);
SELECT * FROM cypher_json('strict', 'SHOW NODE UNIQUENESS CONSTRAINTS YIELD name');
SELECT * FROM cypher_json('strict', 'SHOW EXISTENCE CONSTRAINTS YIELD name');
SELECT * FROM cypher_json('strict', 'SHOW INDEXES YIELD name, owningConstraint');

SELECT script, pg_temp.try(script) FROM unnest(ARRAY[
    $$CREATE (:User {email: 'a'}), (:User {email: 1}), (:User), (:User), (:Guest {email: 'a'})$$,
    $$CREATE (:User {email: 'a'})$$,
    $$CREATE (:User {email: 1.0})$$,
    $$UNWIND ['b', 'b'] AS e CREATE (:User {email: e})$$,
    $$MATCH (g:Guest) SET g:User$$,
    $$MATCH (u:User {email: 1}) SET u.email = 'a'$$,
    $$MATCH (u:User {email: 'a'}) SET u.age = 1 SET u.age = 2$$,
    $$MERGE (:User {email: 'a', age: 3})$$,
    $$MATCH (u:User {email: 'a'}) DELETE u CREATE (:User {email: 'a'})$$,
    $$CREATE (:Seat {row: 1, number: 1}), (:Seat {row: 1, number: 2})$$,
    $$CREATE (:Seat {row: 1, number: 2})$$,
    $$CREATE (:Seat {row: 1})$$,
    $$CREATE (:Book {title: 'A'}), (:Book {title: 'B', pages: 1}), (:Book {title: 'C', pages: [1]})$$,
    $$CREATE (:Book)$$,
    $$MERGE (b:Book {pages: 'ten'}) SET b.title = 'D', b.pages = 10$$,
    $$CREATE (b:Book) DELETE b$$,
    $$MATCH (b:Book) REMOVE b.title$$,
    $$MATCH (b:Book) SET b.pages = 'many'$$,
    $$MATCH (b:Book) SET b.pages = [1.5]$$,
    $$MATCH (b:Book {title: 'A'}) REMOVE b:Book, b.title$$,
    $$CREATE ()-[:PAID {receipt: 1, amount: 5}]->()$$,
    $$CREATE ()-[:PAID {receipt: 1, amount: 6}]->()$$,
    $$CREATE ()-[:PAID {receipt: 2}]->()$$,
    -- Against rows that exist, against other definitions, and of impossible shapes.
    $$CREATE CONSTRAINT c FOR (s:Seat) REQUIRE s.row IS UNIQUE$$,
    $$CREATE CONSTRAINT c FOR (u:User) REQUIRE u.email IS NOT NULL$$,
    $$CREATE CONSTRAINT c FOR (u:User) REQUIRE u.email IS :: STRING$$,
    $$CREATE CONSTRAINT c FOR (u:User) REQUIRE u.email IS UNIQUE$$,
    $$CREATE CONSTRAINT c IF NOT EXISTS FOR (u:User) REQUIRE u.email IS UNIQUE$$,
    $$CREATE CONSTRAINT c FOR (u:User) REQUIRE u.email IS NODE KEY$$,
    $$CREATE CONSTRAINT titled FOR (u:User) REQUIRE u.name IS UNIQUE$$,
    $$CREATE INDEX titled FOR (u:User) ON (u.name)$$,
    $$CREATE CONSTRAINT c FOR (u:User) REQUIRE u.x IS :: MAP$$,
    $$CREATE CONSTRAINT c FOR (u:User) REQUIRE u.x IS :: LIST<STRING>$$,
    $$CREATE CONSTRAINT c FOR (u:User) REQUIRE u.x IS :: STRING NOT NULL$$,
    $$DROP INDEX one_email$$,
    $$DROP CONSTRAINT c$$,
    $$DROP CONSTRAINT c IF EXISTS$$,
    $$DROP CONSTRAINT constraint_Seat_row_number; CREATE (:Seat), (:Seat {row: 1, number: 2})$$,
    $$DROP CONSTRAINT titled; CREATE (:Book)$$
]) AS script;

-- Values of any size are told apart, however late they differ.
SELECT pg_temp.try(format('CREATE (:User {email: "%s"})', long || ending)) ~ '^23505'
FROM (SELECT string_agg(md5(i::text), '') FROM generate_series(1, 1000) AS i) AS t (long),
     unnest('{a,b,a}'::text[]) AS ending;

SELECT * FROM tendril.verify('strict');
SELECT tendril.drop_graph('strict');
