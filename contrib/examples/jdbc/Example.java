// Tendril through JDBC: java -cp postgresql.jar Example.java
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;

public class Example {
  static final String CREATE = "CREATE (:Note {title: $title, embedding: $embedding})";
  static final String NEAREST = "CALL vector.knn('Note', $v, 1) YIELD node RETURN node.title";

  public static void main(String[] arguments) throws SQLException {
    try (Connection db = connect(System.getenv())) {
      execute(db, "SELECT tendril.create_graph('example')");
      String run = "SELECT * FROM cypher_json('example', ?)";
      execute(db, run, "CREATE CONSTRAINT FOR (n:Note) REQUIRE n.title IS UNIQUE");
      execute(db, run, "CREATE VECTOR INDEX FOR (n:Note) ON n.embedding");

      db.setAutoCommit(false);
      addNote(db, "Tides", 0.9f, 0.1f);
      addNote(db, "Ferns", 0.1f, 0.9f);
      db.commit();

      String search = "SELECT * FROM cypher('example', ?, 'v', ?) AS (title text)";
      System.out.println("nearest: " + execute(db, search, NEAREST, new float[] {1, 0}));

      try {
        addNote(db, "Moss", 0.2f, 0.8f);
        addNote(db, "Tides", 0.5f, 0.5f);
        db.commit();
      } catch (SQLException error) {
        db.rollback();
        System.out.println("rolled back: " + error.getSQLState());
      }
      db.setAutoCommit(true);

      String count = "SELECT * FROM cypher('example', ?) AS (notes bigint)";
      System.out.println("notes: " + execute(db, count, "MATCH (n:Note) RETURN count(*)"));
      execute(db, "SELECT tendril.drop_graph('example')");
    }
  }

  static Connection connect(Map<String, String> variables) throws SQLException {
    String user = variables.getOrDefault("PGUSER", System.getProperty("user.name"));
    // Without prepared statements, for PgBouncer in transaction mode.
    String url =
        "jdbc:postgresql://%s:%s/%s?prepareThreshold=0"
            .formatted(
                variables.getOrDefault("PGHOST", "localhost"),
                variables.getOrDefault("PGPORT", "5432"),
                variables.getOrDefault("PGDATABASE", user));
    return DriverManager.getConnection(url, user, variables.get("PGPASSWORD"));
  }

  // JDBC sends each value with its type, so the pairs need no casts.
  static void addNote(Connection db, String title, float... embedding) throws SQLException {
    String sql = "SELECT * FROM cypher_json('example', ?, 'title', ?, 'embedding', ?)";
    execute(db, sql, CREATE, title, embedding);
  }

  // Returns the first column of the first row, if there is one.
  static Object execute(Connection db, String sql, Object... values) throws SQLException {
    try (var statement = db.prepareStatement(sql)) {
      for (int i = 0; i < values.length; i++) statement.setObject(i + 1, values[i]);
      try (var rows = statement.executeQuery()) {
        return rows.next() ? rows.getObject(1) : null;
      }
    }
  }
}
