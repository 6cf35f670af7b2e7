# Patroni settings that all members of a Tendril cluster share. Put this file and the member's own
# member.yml in one folder, and start Patroni on that folder. See docs/operations.md.

scope: tendril

bootstrap:
  # Read once, when the cluster is made. Change them later with "patronictl edit-config".
  dcs:
    ttl: 30
    loop_wait: 5
    retry_timeout: 10
    # A commit waits for one standby, and only that standby can be promoted. With no standby left,
    # commits wait rather than go unprotected.
    synchronous_mode: true
    synchronous_mode_strict: true
    postgresql:
      use_pg_rewind: true
      use_slots: true
      parameters:
        synchronous_commit: "on"
        # Spares long traversals on a standby from being cancelled by the primary's VACUUM.
        hot_standby_feedback: "on"
        # A member that stays away must not fill the primary's disk.
        max_slot_wal_keep_size: 32GB
        # A former primary needs the WAL from its last checkpoint on to be rewound.
        wal_keep_size: 1GB

  initdb:
    - encoding: UTF8
    - locale: C.UTF-8
    - data-checksums

postgresql:
  bin_dir: /usr/lib/postgresql/15/bin
  authentication:
    superuser:
      username: postgres
    replication:
      username: replicator
