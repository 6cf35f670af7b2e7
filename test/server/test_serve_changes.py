"""Live changes through `tendril serve`."""

import contextlib
import itertools

import pytest
from web import events, failure, serving

from harness import Graph


@pytest.fixture
def cluster(new_cluster):
    cluster = new_cluster()
    cluster.psql("CREATE EXTENSION tendril; SELECT tendril.create_graph('g')")
    return cluster


def write(cluster, query):
    with cluster.connect() as db:
        Graph(db)(query)


@contextlib.contextmanager
def following(api, **options):
    """The position at the start, and a function that waits for a number of changes."""
    with api.stream("GET", "/changes", **options) as response:
        stream = events(response)
        name, start = next(stream)
        assert name == "start"
        yield start["position"], lambda n: [data for _, data in itertools.islice(stream, n)]


def test_following_resuming_and_restarting(cluster):
    with contextlib.closing(cluster.connect()) as db, serving(db, "--pool-size", 1) as api:
        assert failure(api.get("/changes")) == (400, "55000")
        db.execute("SELECT tendril.enable_feed('g')")
        write(cluster, "CREATE (:Early)")

        with following(api) as (start, wait), following(api) as (_, also_wait):
            api.rows("CREATE (:Live {text: $text})", text="two\nlines")
            (change,) = wait(1)
            assert (start, change["position"], change["operation"]) == (1, 2, "create")
            assert change["entity"]["properties"] == {"text": "two\nlines"}
            assert also_wait(1) == [change]

            cluster.restart()
            write(cluster, "UNWIND range(1, 450) AS i CREATE ()")
            assert [change["position"] for change in wait(450)] == list(range(3, 453))

        with following(api, params={"after": 0}, headers={"Last-Event-ID": "450"}) as (_, wait):
            assert [change["position"] for change in wait(2)] == [451, 452]
        assert failure(api.get("/changes?after=9999")) == (400, "22023")
        cluster.psql("SELECT tendril.prune_feed('g', now())")
        assert failure(api.get("/changes?after=0")) == (410, "72000")


def test_following_a_standby(cluster, new_cluster):
    cluster.psql("SELECT tendril.enable_feed('g')")
    standby = new_cluster(backup_of=cluster, follow=True)
    with standby.connect() as db, serving(db) as api, following(api) as (_, wait):
        write(cluster, "CREATE (:Replayed)")
        assert wait(1)[0]["entity"]["labels"] == ["Replayed"]
