"""Loads WordNet into a private cluster and serves Studio on it. Arguments go to `tendril serve`."""

import subprocess
import sys
import webbrowser

from harness.cluster import Cluster, exit_on_termination

from .load import GRAPH, load

# No superuser, because every user of this machine can reach the server.
_ROLE = "studio"


def main() -> int:
    exit_on_termination()
    with Cluster({"shared_buffers": "512MB"}) as cluster:
        with cluster.create_database("demo") as db:
            load(db)
            db.execute(f"CREATE ROLE {_ROLE} LOGIN")
            db.execute("SELECT tendril.grant(%s, %s, 'admin')", [GRAPH, _ROLE])
        command = [sys.executable, "-m", "tendril", "serve", "--graph", GRAPH, "--port", "0"]
        command += ["--dsn", cluster.dsn("demo", _ROLE), *sys.argv[1:]]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                if server.stdout and (words := server.stdout.readline().split()):
                    print(f"Studio is at {words[-1]} until you press Ctrl-C.", flush=True)
                    if sys.stdout.isatty():
                        webbrowser.open(words[-1])
                return server.wait()
            finally:
                server.terminate()


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        print("\nThe cluster is stopped and removed.")
