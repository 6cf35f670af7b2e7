"""The harness does what the other tests rely on."""

import os
import signal

from harness.cluster import wait_until

ROWS = "CREATE TABLE t AS SELECT generate_series(1, 100) AS n"
COUNT = "SELECT count(*) FROM t"


def test_kill_forces_recovery(new_cluster):
    cluster = new_cluster({"work_mem": "7MB"})
    cluster.psql(ROWS)
    cluster.kill()
    cluster.start()
    assert "automatic recovery in progress" in cluster.log()
    assert cluster.psql(f"{COUNT}; SHOW work_mem").split() == ["100", "7MB"]


def test_a_crashed_backend_is_reported_once(new_cluster):
    cluster = new_cluster()
    connection = cluster.connect()
    os.kill(connection.info.backend_pid, signal.SIGKILL)
    wait_until(lambda: "reinitializing" in cluster.log(), "the restart")
    connection.close()
    assert len(cluster.take_crashes()) == 1
    assert cluster.take_crashes() == []


def test_standby_and_dump_carry_the_rows(new_cluster):
    primary = new_cluster()
    standby = new_cluster(backup_of=primary, follow=True)
    primary.psql(ROWS)
    primary.wait_for_replay(standby)
    assert standby.psql(f"{COUNT}; SELECT pg_is_in_recovery()").split() == ["100", "t"]
    with primary.restore(standby.dump("postgres"), "copy") as copy:
        assert copy.execute(COUNT).fetchone() == (100,)


def test_close_leaves_nothing(server):
    with server.standby() as cluster:
        assert cluster.is_ready()
    assert not cluster.is_ready()
    assert not cluster.directory.exists()
