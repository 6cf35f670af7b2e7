"""Runs the sql blocks of each page in order, in a fresh database, and checks the pages' links."""

import re

import pytest

from harness import REPOSITORY

PAGES = [*REPOSITORY.glob("README.md"), *sorted(REPOSITORY.glob("docs/**/*.md"))]


def examples(page):
    """A psql script of the blocks not marked no-run, with the page's line numbers."""
    lines, inside = [], False
    for line in page.read_text().splitlines():
        fence = line.lstrip().startswith("```")
        lines.append(line if inside and not fence else "")
        if fence:
            inside = line.strip() == "```sql"
    return "\n".join(lines)


def name(page):
    return str(page.relative_to(REPOSITORY))


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page).strip()], ids=name)
def test_examples_run(page, new_cluster):
    # A cluster of its own, because examples create roles.
    cluster = new_cluster()
    script = examples(page)
    if not re.search(r"CREATE EXTENSION tendril\b", script):
        cluster.psql("CREATE EXTENSION tendril")
    cluster.psql(script)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
