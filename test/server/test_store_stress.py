"""The stores under concurrent writers, readers and VACUUM: at peace, killed, and replicated.

"make stress" and "make crash" run the long forms, through the variables below.
"""

import os
import random
import time

from store_files import enable_checksums
from store_workload import Workload

from harness.cluster import wait_until

SEED = int(os.environ.get("TENDRIL_SEED", "1"))
STRESS_SECONDS = int(os.environ.get("TENDRIL_STRESS_SECONDS", "0"))
CRASH_ROUNDS = int(os.environ.get("TENDRIL_CRASH_ROUNDS", "3"))

# So few buffers that pages are evicted, and reach the disk, in the middle of things.
SMALL = {"shared_buffers": "2MB", "autovacuum_naptime": "1s"}


def test_writers_readers_and_vacuum_agree_with_the_model(new_cluster):
    workload = Workload(new_cluster(SMALL), SEED, writers=8)
    end = time.monotonic() + STRESS_SECONDS
    with workload.running():
        wait_until(
            lambda: workload.has_done(transactions=200, vacuums=5, snapshots=5, verifications=3),
            "the workload",
        )
        while time.monotonic() < end and not workload.failed():
            time.sleep(0.5)
    workload.check()
    print(dict(workload.counts))


def test_sigkill_loses_no_commit_and_shows_nothing_else(new_cluster):
    cluster = new_cluster(SMALL | {"wal_consistency_checking": "generic"})
    enable_checksums(cluster)
    workload = Workload(cluster, SEED, writers=4)
    moments = random.Random(SEED)
    for _ in range(CRASH_ROUNDS):
        goal = workload.counts["transactions"] + moments.randint(1, 30)
        with workload.running():
            wait_until(lambda goal=goal: workload.has_done(transactions=goal), "the workload")
            workload.crash()
        cluster.start()
        workload.check()
    assert cluster.log().count("automatic recovery in progress") == CRASH_ROUNDS
    warnings = [line for line in cluster.log().splitlines() if "WARNING" in line]
    assert [line for line in warnings if "cannot reindex invalid index" not in line] == []
    print(dict(workload.counts))


def test_a_standby_is_consistent_throughout_and_agrees_in_the_end(new_cluster):
    primary = new_cluster({"wal_consistency_checking": "generic", "wal_keep_size": "1GB"})
    workload = Workload(primary, SEED, writers=4)
    standby = new_cluster({"max_standby_streaming_delay": "200ms"}, backup_of=primary, follow=True)
    goals = {"transactions": 80, "vacuums": 3, "standby snapshots": 3, "standby verifications": 3}
    with workload.running(standby):
        wait_until(lambda: workload.has_done(**goals), "the workload")
    primary.wait_for_replay(standby)
    workload.check(standby)
