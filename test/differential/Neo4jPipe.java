// An embedded Neo4j with no network port. It answers each line of JSON on standard input,
// {"query": ..., "parameters": {...}, "limit": n}, with one line on standard output:
// {"columns": [...], "rows": [[...]], "nanoseconds": n} or {"error": status, "message": ...}.
// A value that JSON lacks is {"$tag": name, "content": ...}, named as in tendril.value's text.

import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.reflect.Array;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.time.ZonedDateTime;
import java.time.temporal.TemporalAmount;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.neo4j.dbms.api.DatabaseManagementService;
import org.neo4j.dbms.api.DatabaseManagementServiceBuilder;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Path;
import org.neo4j.graphdb.QueryExecutionException;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.spatial.Point;

public final class Neo4jPipe {
  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .enable(DeserializationFeature.USE_LONG_FOR_INTS)
          .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
          .disable(JsonWriteFeature.WRITE_NAN_AS_STRINGS)
          .build();

  private static final Map<Class<?>, String> TEMPORAL_TAGS =
      Map.of(
          LocalDate.class, "date",
          LocalTime.class, "localtime",
          OffsetTime.class, "time",
          LocalDateTime.class, "localdatetime",
          ZonedDateTime.class, "datetime");

  // The arguments are the database's folder and a file of settings.
  public static void main(String[] arguments) throws Exception {
    DatabaseManagementService service =
        new DatabaseManagementServiceBuilder(java.nio.file.Path.of(arguments[0]))
            .loadPropertiesFromFile(java.nio.file.Path.of(arguments[1]))
            .build();
    try (var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))) {
      GraphDatabaseService database = service.database("neo4j");
      for (String line; (line = input.readLine()) != null; ) {
        Map<?, ?> request = JSON.readValue(line, Map.class);
        System.out.println(JSON.writeValueAsString(answer(database, request)));
      }
    } finally {
      service.shutdown();
    }
  }

  @SuppressWarnings("unchecked")
  private static Map<String, Object> answer(GraphDatabaseService database, Map<?, ?> request) {
    long limit = ((Number) request.get("limit")).longValue();
    long start = System.nanoTime();
    try (Transaction transaction = database.beginTx()) {
      Result result =
          transaction.execute(
              (String) request.get("query"), (Map<String, Object>) request.get("parameters"));
      List<String> columns = result.columns();
      List<Object> rows = new ArrayList<>();
      while (result.hasNext()) {
        if (rows.size() == limit) return Map.of("error", "TooManyRows", "message", "");
        Map<String, Object> row = result.next();
        rows.add(columns.stream().map(column -> encode(row.get(column))).toList());
      }
      transaction.commit();
      return Map.of("columns", columns, "rows", rows, "nanoseconds", System.nanoTime() - start);
    } catch (RuntimeException | AssertionError error) {
      String status =
          error instanceof QueryExecutionException failure
              ? failure.getStatusCode()
              : error.getClass().getSimpleName();
      return Map.of("error", status, "message", String.valueOf(error.getMessage()));
    }
  }

  private static Object tagged(String tag, Object content) {
    return Map.of("$tag", tag, "content", content);
  }

  @SuppressWarnings("removal")
  private static Object encode(Object value) {
    if (value == null) return null;
    if (value instanceof Node node) {
      List<String> labels = new ArrayList<>();
      node.getLabels().forEach(label -> labels.add(label.name()));
      Object properties = encode(node.getAllProperties());
      return tagged("node", Map.of("id", node.getId(), "labels", labels, "properties", properties));
    }
    if (value instanceof Relationship link) {
      return tagged(
          "relationship",
          Map.of(
              "id", link.getId(),
              "type", link.getType().name(),
              "source", link.getStartNodeId(),
              "target", link.getEndNodeId(),
              "properties", encode(link.getAllProperties())));
    }
    if (value instanceof Iterable<?> iterable) {
      List<Object> items = new ArrayList<>();
      iterable.forEach(item -> items.add(encode(item)));
      return value instanceof Path ? tagged("path", items) : items;
    }
    if (value.getClass().isArray()) {
      List<Object> items = new ArrayList<>();
      for (int i = 0; i < Array.getLength(value); i++) items.add(encode(Array.get(value, i)));
      return items;
    }
    if (value instanceof Map<?, ?> map) {
      Map<Object, Object> entries = new HashMap<>();
      map.forEach((key, item) -> entries.put(key, encode(item)));
      return entries;
    }
    if (value instanceof Point point) {
      Map<String, Object> fields = new HashMap<>(Map.of("crs", point.getCRS().getType()));
      double[] coordinates = point.getCoordinate().getCoordinate();
      for (int i = 0; i < coordinates.length; i++) {
        fields.put("xyz".substring(i, i + 1), coordinates[i]);
      }
      return tagged("point", fields);
    }
    if (value instanceof TemporalAmount) return tagged("duration", value.toString());
    String tag = TEMPORAL_TAGS.get(value.getClass());
    return tag == null ? value : tagged(tag, value.toString());
  }
}
