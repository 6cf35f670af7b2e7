// Tendril through node-postgres: npm ci && node example.mjs
import pg from "pg";

const CREATE = "CREATE (:Note {title: $title, embedding: $embedding})";
const NEAREST = "CALL vector.knn('Note', $v, 1) YIELD node RETURN node.title";

const db = new pg.Client();
await db.connect();

async function cypher(query, parameters = {}) {
  const statement = "SELECT row FROM cypher_json('example', $1, $2) AS row";
  const result = await db.query(statement, [query, parameters]);
  return result.rows.map(({ row }) => row);
}

async function transaction(work) {
  await db.query("BEGIN");
  try {
    await work();
    await db.query("COMMIT");
  } catch (error) {
    await db.query("ROLLBACK");
    throw error;
  }
}

await db.query("SELECT tendril.create_graph('example')");
await cypher("CREATE CONSTRAINT FOR (n:Note) REQUIRE n.title IS UNIQUE");
await cypher("CREATE VECTOR INDEX FOR (n:Note) ON n.embedding");

await transaction(async () => {
  await cypher(CREATE, { title: "Tides", embedding: [0.9, 0.1] });
  await cypher(CREATE, { title: "Ferns", embedding: [0.1, 0.9] });
});

const search = "SELECT * FROM cypher('example', $1, 'v', $2::real[]) AS (title text)";
const { rows } = await db.query(search, [NEAREST, [1, 0]]);
console.log(`nearest: ${rows[0].title}`);

try {
  await transaction(async () => {
    await cypher(CREATE, { title: "Moss", embedding: [0.2, 0.8] });
    await cypher(CREATE, { title: "Tides", embedding: [0.5, 0.5] });
  });
} catch (error) {
  if (!(error instanceof pg.DatabaseError)) throw error;
  console.log(`rolled back: ${error.code}`);
}

const [{ notes }] = await cypher("MATCH (n:Note) RETURN count(*) AS notes");
console.log(`notes: ${notes}`);
await db.query("SELECT tendril.drop_graph('example')");
await db.end();
