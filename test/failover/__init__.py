"""A Patroni cluster on the loopback interface, and the test that "make failover" runs on it."""
