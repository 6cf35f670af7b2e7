"""The Debian package and the Python package work outside the checkout."""

import re
import subprocess
import sys

import pytest

from harness import REPOSITORY
from harness.paths import pg_config


def test_debian_package_runs_the_readme(new_cluster, tmp_path, monkeypatch):
    (package,) = (REPOSITORY / "build/deb").glob("*.deb")
    depends = subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    assert f"postgresql-{pg_config('bindir').parent.name}," in depends
    assert "libantlr4-runtime" in depends

    subprocess.check_call(["dpkg-deb", "--extract", package, tmp_path / "root"])
    monkeypatch.setenv("TENDRIL_STAGE", str(tmp_path / "root"))
    example = re.search(r"```sql\n(.*?)```", (REPOSITORY / "README.md").read_text(), re.DOTALL)[1]
    assert new_cluster().psql(example) == '"Ada"|1815\n'


def wheel(folder):
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", folder]
    subprocess.check_call(command, cwd=REPOSITORY / "contrib/python")
    return next(folder.glob("*.whl"))


def git_url(_):
    """Of the last commit."""
    return f"git+{REPOSITORY.as_uri()}#subdirectory=contrib/python"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_python_package(server, db, tmp_path, origin):
    environment = server.environment(db.info.dbname)
    del environment["PYTHONPATH"]

    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--quiet", "--no-compile", origin(tmp_path))
    (tmp_path / "knows.csv").write_text("source,target\nAda,Charles\n")
    run("venv/bin/tendril", "import", "knows.csv")
    run("venv/bin/tendril", "export", "-o", "graph.parquet")
    report = run("venv/bin/tendril", "import", "graph.parquet", "--graph", "copy")
    assert report == 'Imported 2 nodes and 1 relationship into graph "copy".\n'
