# An example of one member's own settings. Replace the name, the addresses and the passwords, and
# make the file readable by the server's user alone.

name: db1

etcd3:
  hosts: [192.0.2.1:2379, 192.0.2.2:2379, 192.0.2.3:2379]

restapi:
  listen: 192.0.2.1:8008
  connect_address: 192.0.2.1:8008
  authentication:
    username: patroni
    password: replace-me

postgresql:
  listen: 192.0.2.1:5432
  connect_address: 192.0.2.1:5432
  data_dir: /var/lib/postgresql/15/tendril
  pgpass: /var/lib/postgresql/tendril.pgpass
  authentication:
    superuser:
      password: replace-me
    replication:
      password: replace-me
  pg_hba:
    - host all all 192.0.2.0/24 scram-sha-256
    - host replication replicator 192.0.2.0/24 scram-sha-256
