<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the Neo4j release that Tendril is compared with. Only its class path is used. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>tendril</groupId>
  <artifactId>neo4j-driver-program</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId>
      <artifactId>neo4j</artifactId>
      <version>5.26.30</version>
    </dependency>
  </dependencies>
</project>
