"""Places: searches through a point index against brute force, polygons, and GeoJSON."""

import csv
import math
import random

import psycopg
import pytest

from harness import Graph

RADIUS = "MATCH (n:Place) WHERE point.distance(n.at, point($p)) <= $r RETURN n.k"
BOX = "MATCH (n:Place) WHERE point.withinBBox(n.at, point($low), point($high)) RETURN n.k"
POLYGON = "MATCH (n:Place) WHERE point.withinPolygon(n.at, $shape) RETURN n.k"
NEAREST = "MATCH (n:Place) RETURN point.distance(point($p), n.at) AS d ORDER BY d LIMIT $k"
CENTRES = [(0, 90), (77, -90), (180, -17), (-180, 52), (179.99, 0), (-0.46, 51.47), (-140, -50)]


def geo(longitude, latitude):
    return {"longitude": longitude, "latitude": latitude}


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def metres(a, b):
    """By the angle between two vectors, which shares nothing with the haversine formula."""

    def vector(place):
        x, y = map(math.radians, place)
        return math.cos(y) * math.cos(x), math.cos(y) * math.sin(x), math.sin(y)

    u, v = vector(a), vector(b)
    return 6_378_140 * 2 * math.atan2(math.dist(u, v), math.dist(u, [-c for c in v]))


def keys(graph, query, **parameters):
    assert "Point Index Seek" in graph.explain(query, **parameters)
    return sorted(k for (k,) in graph.rows(query, 1, **parameters))


def load(graph, points):
    """Half come through the index's build, and half through inserts."""
    add = "UNWIND $rows AS row CREATE (:Place {k: row[0], at: point(row[1])})"
    rows = list(enumerate(points))
    graph(add, rows=rows[::2])
    graph("CREATE POINT INDEX places FOR (n:Place) ON (n.at)")
    graph(add, rows=rows[1::2])
    return graph


@pytest.fixture(scope="module", params=["airports", "grid"])
def globe(request, module_db):
    if request.param == "airports":
        path = request.getfixturevalue("shared") / "data/air-routes/air-routes-latest-nodes.csv"
        rows = csv.DictReader(path.read_text().splitlines())
        airports = [row for row in rows if row["~label"] == "airport"]
        places = [(float(row["lon:double"]), float(row["lat:double"])) for row in airports]
        assert len(places) > 3000
    else:  # with both poles, both sides of the date line, and points on every border below
        places = [(x, y) for x in range(-180, 181, 5) for y in range(-90, 91, 5)]
    graph = load(Graph(module_db, request.param).create(), [geo(*place) for place in places])
    assert graph.verify() == []
    return graph, places


def test_radius_and_nearest(globe):
    graph, places = globe
    for centre in CENTRES + random.Random(1).sample(places, 5):
        away = [metres(centre, place) for place in places]
        for radius in (1, 300e3, 2500e3, 19e6):
            expected = [k for k, distance in enumerate(away) if distance <= radius]
            assert keys(graph, RADIUS, p=geo(*centre), r=radius) == expected
        assert "Sort" not in graph.explain(NEAREST, p=geo(*centre), k=1)
        nearest = [d for (d,) in graph.rows(NEAREST, 1, p=geo(*centre), k=200)]
        assert nearest == pytest.approx(sorted(away)[:200], abs=1e-3)
        assert nearest == sorted(nearest)


@pytest.mark.parametrize(
    "corners", [(-10, 35, 30, 60), (170, -50, -170, 0), (-180, 70, 180, 90), (10, 5, 20, -5)]
)
def test_boxes(globe, corners):
    graph, places = globe
    west, south, east, north = corners
    across = (lambda x: west <= x <= east) if west <= east else (lambda x: x >= west or x <= east)
    expected = [k for k, (x, y) in enumerate(places) if across(x) and south <= y <= north]
    assert keys(graph, BOX, low=geo(west, south), high=geo(east, north)) == expected


def circle(latitude, longitudes):
    return [[x, latitude] for x in [*longitudes, longitudes[0]]]


SHAPES = {
    "hole": (
        polygon(box(-10, 35, 30, 60), box(0, 45, 15, 55)),
        lambda x, y: -10 <= x <= 30 and 35 <= y <= 60 and not (0 < x < 15 and 45 < y < 55),
    ),
    "triangle": (
        polygon([[-120, 20], [-80, 20], [-100, 60], [-120, 20]]),
        lambda x, y: 20 <= y <= 60 - 2 * abs(x + 100),
    ),
    "date line": (
        polygon(box(160, -50, -150, 0), box(175, -20, -175, -15)),
        lambda x, y: (
            160 <= x % 360 <= 210 and -50 <= y <= 0 and not (abs(x) > 175 and -20 < y < -15)
        ),
    ),
    "slanted date line": (
        polygon([[160, -40], [-160, 0], [-160, -40], [160, -40]]),
        lambda x, y: x % 360 <= 200 and -40 <= y <= x % 360 - 200,
    ),
    "cut at the date line": (
        {
            "type": "MultiPolygon",
            "coordinates": [[box(170, -30, 180, 60)], [box(-180, -30, -160, 60)]],
        },
        lambda x, y: 170 <= x % 360 <= 200 and -30 <= y <= 60,
    ),
    "up to the date line": (
        polygon(box(150, -30, 180, 0)),
        lambda x, y: 150 <= x % 360 <= 180 and -30 <= y <= 0,
    ),
    "north cap": (polygon(circle(65, [0, 120, -120])), lambda x, y: y >= 65),
    "south cap": (polygon(circle(-40, [-180, -90, 0, 90, 180])), lambda x, y: y <= -40),
    "cap with a hole": (
        polygon(circle(60, [10, -110, 130]), circle(70, [0, 120, -120])),
        lambda x, y: 60 <= y <= 70,
    ),
    "band": (polygon(box(-180, -10, 180, 10)), lambda x, y: abs(y) <= 10),
    "sector": (
        polygon(box(0, 60, 40, 90)),
        lambda x, y: y == 90 or (0 <= x <= 40 and y >= 60),
    ),
}


@pytest.mark.parametrize("name", SHAPES)
def test_polygons(globe, name):
    graph, places = globe
    shape, covers = SHAPES[name]
    expected = [k for k, place in enumerate(places) if covers(*place)]
    assert keys(graph, POLYGON, shape=shape) == expected != []
    assert graph.value("RETURN point.toGeoJSON(point.fromGeoJSON($shape))", shape=shape) == shape


def test_mixed_systems_and_extreme_coordinates(cypher):
    generator = random.Random(2)

    def coordinate():
        return generator.uniform(-1, 1) * generator.choice([1e-200, 1, 100, 100, 100, 1e200])

    def anywhere():
        place = geo(generator.uniform(-180, 180), generator.uniform(-90, 90))
        flat = {"x": coordinate(), "y": coordinate()}
        height = generator.uniform(-6e6, 6e6)
        return generator.choice([place, {**place, "height": height}, flat, {**flat, "z": 5}])

    load(cypher, [anywhere() for _ in range(1500)] + [None] * 20)
    # The same questions about a property that has no index.
    cypher("MATCH (n:Place) SET n.copy = n.at")
    for p in [anywhere() for _ in range(24)] + [None]:
        for k in (7, 2000):
            scan = NEAREST.replace("n.at", "n.copy")
            assert cypher(NEAREST, p=p, k=k) == cypher(scan, p=p, k=k)
        for r in (0, 1e-190, 30, 5e6, -1, None, "far"):
            scan = RADIUS.replace("n.at", "n.copy") + " ORDER BY n.k"
            assert keys(cypher, RADIUS, p=p, r=r) == [k for (k,) in cypher.rows(scan, 1, p=p, r=r)]
    assert cypher.verify() == []


def test_plans(cypher):
    load(cypher, [{"x": k % 30, "y": k // 30 * 1.01} for k in range(900)])
    cypher.run("""
        CREATE CONSTRAINT FOR (n:Place) REQUIRE n.k IS UNIQUE;
        CREATE POINT INDEX FOR ()-[r:MET]-() ON (r.at);
        MATCH (n:Place) CREATE (n)-[:MET {k: n.k, at: n.at}]->(n)
    """)
    pair = "MATCH (a:Place {k: 0}), (n:Place)"
    by_distance = "RETURN n.k ORDER BY point.distance(a.at, n.at)"
    for query, is_sorted, expected in [
        (f"{pair} {by_distance} SKIP 1 LIMIT 3", False, [1, 30, 31]),
        (f"{pair} WHERE 1.2 > point.distance(a.at, n.at) {by_distance} LIMIT 9", False, [0, 1, 30]),
        (f"{pair} WHERE n.k % 2 = 0 {by_distance} LIMIT 3", False, [0, 30, 2]),
        (f"{pair} {by_distance} DESC LIMIT 1", True, [899]),
        (f"MATCH (a:Place), (n:Place) WHERE a.k IN [0, 899] {by_distance} LIMIT 2", True, [0, 899]),
    ]:
        assert [k for (k,) in cypher.rows(query, 1)] == expected
        assert ("Sort" in cypher.explain(query)) == is_sorted
    each = f"""
        MATCH (a:Place) WHERE a.k IN [0, 899]
        CALL (a) {{ MATCH (n:Place) WHERE n <> a {by_distance.replace("n.k", "n")} LIMIT 1 }}
        RETURN n.k
    """
    assert keys(cypher, each) == [1, 898]
    met = "MATCH ()-[r:MET]->() WHERE point.distance(r.at, point({x: 0, y: 0})) < 1.2 RETURN r.k"
    assert keys(cypher, met) == [0, 1, 30]
    corners = "[point({x: 0, y: 0}), point({x: 1.5, y: 0}), point({x: 0, y: 1.5})]"
    assert keys(cypher, POLYGON.replace("$shape", corners)) == [0, 1, 30]


def test_geojson(cypher):
    island = {
        "type": "MultiPolygon",
        "coordinates": [[box(0, 0, 9, 9), box(1, 1, 8, 8)], [box(3, 3, 5, 5)]],
    }
    feature = {"type": "Feature", "properties": {}, "geometry": island}
    cypher("CREATE (:Area {shape: point.fromGeoJSON($feature)})", feature=feature)
    assert cypher.value("MATCH (n:Area) RETURN point.toGeoJSON(n.shape)") == island
    along = """
        MATCH (n:Area)
        RETURN [x IN [0.5, 2, 4] | point.withinPolygon(point({longitude: x, latitude: x}), n.shape)]
               + [point.withinPolygon(point({x: 4, y: 4}), n.shape)]
    """
    assert cypher.value(along) == [True, False, True, None]
    spot = {"type": "Point", "coordinates": [1.5, 2.5, 30]}
    assert cypher.value("RETURN point.fromGeoJSON($spot).height", spot=spot) == 30
    assert cypher.value("RETURN point.toGeoJSON(point.fromGeoJSON($spot))", spot=spot) == spot
    assert cypher.value("RETURN point.fromGeoJSON({type: 'Feature', geometry: null})") is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("fromGeoJSON({})", 'must have a "type"'),
        ("fromGeoJSON({type: 'LineString'})", "not supported"),
        ("fromGeoJSON({type: 'Point', coordinates: [1]})", "2 or more"),
        ("fromGeoJSON({type: 'Point', coordinates: [1, 'a']})", "only numbers"),
        ("fromGeoJSON({type: 'Point', coordinates: [1, 91]})", "out of range"),
        ("fromGeoJSON({type: 'Polygon', coordinates: [[[0,0], [1,0], [1,1], [0,1]]]})", "must end"),
        ("toGeoJSON(p)", "Cartesian"),
        ("withinPolygon(p, [])", "needs a ring"),
        ("withinPolygon(p, [p, p, p])", "three points"),
        ("withinPolygon(p, [[p], 1])", "three points"),
        ("withinPolygon(p, [p, null])", "only points"),
        ("withinPolygon(p, [p, point({longitude: 1, latitude: 1})])", "both Cartesian and"),
    ],
)
def test_errors(module_db, call, message):
    with pytest.raises(psycopg.Error, match=message), module_db.transaction():
        Graph(module_db).create()(f"WITH point({{x: 0, y: 0}}) AS p RETURN point.{call}")
