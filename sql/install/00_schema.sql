\echo Use "CREATE EXTENSION tendril" to load this file. \quit

CREATE SCHEMA tendril;
GRANT USAGE ON SCHEMA tendril TO PUBLIC;

