"""Studio in Chromium, against a real server."""

import csv
import json
import os
import re
import shutil

import pytest
import web
from playwright.sync_api import expect, sync_playwright
from web import ENDLESS, serving, tendril, working_backends

from harness.cluster import wait_until

graph, api = web.graph, web.api

HOSTILE = "<img src=x onerror=window.hacked=1><script>window.hacked=1</script>"
CANVAS = "document.querySelector('main:not([hidden]) .canvas')"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


class Studio:
    def __init__(self, page):
        self.page = page
        self.editor = page.get_by_role("textbox", name="Cypher query")
        self.results = self.region("Results")
        self.inspector = self.region("Inspector")

    def region(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()

    def run(self, query):
        self.editor.fill(query)
        self.editor.press("Control+Enter")

    def shows(self, text):
        expect(self.results).to_contain_text(text)

    def drawn(self, expression):
        """Evaluates JavaScript on `cy`, the Cytoscape instance."""
        return self.page.evaluate(f"(cy => {expression})({CANVAS}._cyreg.cy)")

    def point_at(self, caption):
        at = self.drawn(f"cy.nodes('[caption = \"{caption}\"]').renderedPosition()")
        box = self.page.get_by_role("application").bounding_box()
        return box["x"] + at["x"], box["y"] + at["y"]

    def export(self, kind):
        with self.page.expect_download() as download:
            self.click(kind)
        return download.value.path()


@pytest.fixture(scope="module")
def browser():
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if program is None:
        pytest.skip("Chromium is not on PATH, and CHROMIUM does not name it")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", *QUIET])


@pytest.fixture(scope="module")
def context(browser):
    return browser.new_context(viewport={"width": 1280, "height": 800})


@pytest.fixture
def studio(context, api):
    """Fails the test if the page throws, or asks another host for anything."""
    page, faults = context.new_page(), []
    page.set_default_timeout(60_000)
    page.on("pageerror", faults.append)
    page.on("request", lambda r: "//127.0.0.1:" in r.url or faults.append(r.url))
    page.goto(api.url)
    expect(page.locator("main[aria-busy=false]")).to_be_attached()  # The schema has been read.
    yield Studio(page)
    page.evaluate("localStorage.clear()")
    page.close()
    assert faults == []


def test_query_inspect_expand_and_filter(studio):
    studio.run("MATCH (p {name: 'Ada'}) RETURN p")
    studio.shows("1 node, 0 relationships")
    studio.page.mouse.click(*studio.point_at("Ada"))
    expect(studio.inspector).to_contain_text("1815")
    studio.click("Expand")
    studio.shows("4 nodes, 3 relationships")
    studio.page.mouse.dblclick(*studio.point_at("Tides"))
    studio.shows("5 nodes, 4 relationships")

    studio.click("Note 2")
    studio.click("KNOWS 1")
    visible = "cy.elements(':visible').map(e => e.data('caption')).sort()"
    wait_until(lambda: studio.drawn(visible) == ["Ada", "Charles", "The Moon"], "the filters")

    studio.run("MATCH path = (:Paper)<--()<--() RETURN path")
    studio.shows("3 nodes, 2 relationships")
    studio.click("Table")
    studio.shows("(The Moon)<-[:CITES]-(Tides)<-[:WROTE]-(Ada)")
    studio.run("MATCH ()-[r:KNOWS]->() RETURN r")
    studio.shows("2 nodes, 1 relationship")
    studio.run("MATCH (p:Person) RETURN p")
    studio.shows("2 nodes, 0 relationships")
    studio.click("Connect")
    studio.shows("2 nodes, 1 relationship")


def test_the_keyboard_is_enough(studio):
    keyboard = studio.page.keyboard
    expect(studio.editor).to_be_focused()
    keyboard.type("MATCH (p:Pa")
    expect(studio.page.get_by_role("option")).to_have_text(["Paper1 node"])
    keyboard.type("per) RETURN p.")
    expect(studio.page.get_by_role("option")).to_have_text(["titleSTRING"])
    expect(studio.editor.locator(".token-keyword")).to_have_text(["MATCH", "RETURN"])
    keyboard.press("Backspace")
    keyboard.press("Escape")
    keyboard.press("Control+Enter")
    studio.shows("1 node, 0 relationships")
    for _ in range(20):
        if not studio.page.evaluate(f"document.activeElement === {CANVAS}"):
            keyboard.press("Tab")
    keyboard.press("ArrowRight")
    expect(studio.inspector).to_contain_text("The Moon")
    keyboard.press("Enter")
    studio.shows("2 nodes, 1 relationship")
    keyboard.press("ArrowLeft")
    expect(studio.inspector).to_contain_text("CITES")


def test_an_error_is_marked_where_it_is(studio):
    studio.run("MATCH (p)\nRETURN '😀😀', nobody.name")
    expect(studio.page.get_by_role("alert")).to_contain_text('variable "nobody" is not defined')
    expect(studio.editor.locator(".cm-lintRange-error")).to_have_text("nobody")


def test_cancel_stops_the_query(studio, module_db):
    studio.run(ENDLESS)
    wait_until(lambda: working_backends(module_db), "the query to start")
    studio.click("Cancel")
    wait_until(lambda: not working_backends(module_db), "the query to end")


def test_exports(studio):
    studio.page.get_by_label("Parameters").fill('{"one": 1.0}')
    values = "'=1,\"é\"' AS text, 9007199254740993 AS big, $one AS one, null AS none"
    studio.run(f"MATCH (p:Paper) RETURN {values}, p")
    studio.shows("1 node")
    assert studio.export("PNG").read_bytes().startswith(b"\x89PNG")
    with studio.export("CSV").open(encoding="utf-8-sig", newline="") as file:
        header, row = csv.reader(file)
    assert header == ["text", "big", "one", "none", "p"]
    assert row[:4] == ['\'=1,"é"', "9007199254740993", "1.0", ""]
    (exported,) = json.loads(studio.export("JSON").read_text())
    assert repr(list(exported.values())[:4]) == repr(['=1,"é"', 9007199254740993, 1.0, None])
    assert exported["p"] == json.loads(row[4])


def test_markup_shows_as_text(studio, graph):
    graph("CREATE (n:Odd) SET n:$($x), n[$x] = $x, n.name = $x", x=HOSTILE)
    studio.run(f"MATCH (n:Odd) RETURN n, n.name AS `{HOSTILE}`")
    studio.shows("1 node")
    studio.page.get_by_role("application").press("ArrowRight")
    expect(studio.inspector.get_by_text(HOSTILE, exact=True)).to_have_count(4)
    studio.click("Table")
    expect(studio.page.get_by_role("cell", name=HOSTILE, exact=True)).to_be_visible()
    studio.click("Schema", "link")
    expect(studio.region("Labels")).to_contain_text(HOSTILE)
    graph("MATCH (n:Odd) DELETE n")
    assert studio.page.evaluate("[window.hacked, document.images.length]") == [None, 1]


def test_a_large_result_is_cut_with_a_notice(studio, graph):
    graph("UNWIND range(1, 1000) AS i CREATE (:Many {name: 'a' + i})-[:TO]->(:Many)")
    studio.run("MATCH path = (:Many)-->() RETURN path")
    studio.shows("2,000 nodes, 1,000 relationships")
    expect(studio.results).not_to_contain_text("is cut")
    studio.page.get_by_role("application").press("ArrowRight")
    expect(studio.inspector).to_contain_text("Many")

    studio.run("UNWIND range(1, 5) AS i MATCH (n) RETURN n")
    studio.shows("The graph is cut: at most 2,000 nodes")
    studio.shows("The result is cut after 10,000 rows")
    studio.click("Table")
    studio.click("Next")
    studio.shows("Rows 101 to 200")
    graph("MATCH (n:Many) DETACH DELETE n")


def test_plans_history_saved_queries_and_theme(studio):
    query = "MATCH (p:Person)-[:WROTE]->(n) RETURN n.title"
    studio.editor.fill(query)
    studio.click("Profile")
    expand = studio.page.locator(".plan ul .operator", has_text="Expand")
    expect(expand).to_contain_text("3 actual")
    studio.page.get_by_label("Name of the query").fill("Titles")
    studio.click("Save")
    studio.run("RETURN 1")
    studio.click("Use dark theme")
    studio.page.reload()
    expect(studio.page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(studio.region("History").get_by_role("listitem")).to_have_text(["RETURN 1", query])
    studio.click("Titles")
    expect(studio.editor).to_have_text(query)


def test_the_schema_manages_indexes_and_constraints(studio, graph):
    studio.page.on("dialog", lambda dialog: dialog.accept())
    studio.click("Schema", "link")
    form = studio.region("New index or constraint")
    kinds = form.get_by_label("Kind")
    expect(kinds).to_be_visible()
    for kind in kinds.locator("option").all_text_contents():
        kinds.select_option(kind)
        for label, text in {"Label": "Paper", "Properties": "title", "Name": "a b"}.items():
            form.get_by_label(label).fill(text)
        studio.click("Create")
        expect(studio.page.get_by_role("button", name="Drop a b")).to_be_visible()
        what = "INDEXES" if "index" in kind else "CONSTRAINTS"
        assert graph.value(f"SHOW {what} YIELD * WHERE name = 'a b' RETURN properties") == ["title"]
        studio.click("Drop a b")
        expect(studio.page.get_by_role("cell", name="a b", exact=True)).to_have_count(0)
    studio.click("Person")
    studio.shows("2 nodes, 0 relationships")


def test_similarity_search(studio):
    studio.run("MATCH (n {title: 'Ferns'}) RETURN n")
    studio.shows("1 node")
    studio.page.get_by_role("application").press("ArrowRight")
    studio.click("Find similar")
    studio.shows("6 nodes, 4 relationships")
    studio.page.get_by_label("Near").select_option("A vector")
    studio.page.get_by_label("The vector").fill("[1, 0]")
    studio.page.get_by_label("Hops").select_option("0")
    studio.click("Search")
    studio.shows("3 nodes, 0 relationships")
    scores = studio.region("Scores").get_by_role("listitem")
    expect(scores).to_have_text(["Tides0.998", "Waves0.947", "Ferns0.550"])


def test_the_dashboard(studio):
    studio.click("Dashboard", "link")
    expect(studio.region("Size of the graph")).to_contain_text(re.compile(r"\d [kM]B"))
    expect(studio.region("Replication")).to_contain_text("with no replicas")
    expect(studio.region("Cache hits")).to_contain_text("%")


def test_signing_in_with_a_read_only_key(studio, module_db, tmp_path):
    keys = ["--keys", tmp_path / "keys.json"]
    options = ["--role", "postgres", "--read-only", "--dsn", module_db.info.dsn]
    secret = tendril("keys", "create", "visitor", *keys, *options).stdout.strip()
    with serving(module_db, *keys) as guarded:
        studio.page.goto(guarded.url)
        studio.page.get_by_label("API key").fill("wrong")
        studio.click("Connect")
        expect(studio.page.get_by_role("alert")).to_have_text("the API key is unknown")
        studio.page.get_by_label("API key").fill(secret)
        studio.click("Connect")
        studio.run("CREATE ()")
        studio.shows("read-only transaction")
