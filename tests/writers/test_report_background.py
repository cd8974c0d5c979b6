"""The map's background. Every tile comes from the test: the browser can reach no server."""

import io

import pytest
from PIL import Image
from playwright.sync_api import expect

from gpu_psmsbr import InputError, write
from tests.writers import plans
from tests.writers.browser import TILE

TILE_JSON = "https://tiles.openfreemap.org/planet"
OWN_TILES = "https://tiles.test/{z}/{x}/{y}.png"
# All water, with a main road from corner to corner, as the library mapbox-vector-tile encodes it.
VECTOR_TILE = bytes.fromhex(
    "1a200a05776174657212121803220e097f7f1a804200008042ff41000f28802078021a4f0a0e7472616e73706f72746174696f6e1214120400"
    "0001011802220a09804180410aff41ff411a05636c6173731a056c6179657222090a077072696d617279220919000000000000f83f2880207802"
)
WATER, ROAD = [211, 223, 232, 255], [217, 219, 222, 255]
PIXELS = """tiles => tiles.map(
    (tile) => [[100, 100], [400, 100]].map(([x, y]) => [...tile.getContext("2d").getImageData(x, y, 1, 1).data])
)"""


def test_a_file_gets_streets_painted_from_vector_tiles_and_sends_no_referer(page, show):
    requests = []

    def serve(route):
        requests.append(route.request)
        tile_json = {"json": {"tiles": [TILE_JSON + "/1/{z}/{x}/{y}.pbf"]}}
        reply = tile_json if route.request.url == TILE_JSON else {"body": VECTOR_TILE}
        route.fulfill(headers={"Access-Control-Allow-Origin": "*"}, **reply)

    page.route(TILE, serve)
    show(plans.one_truck())
    page.evaluate("void map.setView([0.005, 30.01], 16, {animate: false})")
    page.wait_for_function("document.querySelectorAll('.leaflet-tile:not(.leaflet-tile-loaded)').length === 0")
    pixels = page.locator(".leaflet-tile canvas").evaluate_all(PIXELS)
    assert [ROAD, WATER] in pixels and [WATER, WATER] in pixels  # two of an enlarged tile's quarters have the road
    assert f"{TILE_JSON}/1/14/9557/8191.pbf" in [request.url for request in requests]
    assert not any(request.headers.get("referer") for request in requests)
    assert "© OpenMapTiles Data from OpenStreetMap" in page.locator(".leaflet-control-attribution").inner_text()


def test_a_users_own_tiles_learn_the_reports_origin_and_not_its_name(page, tmp_path):
    write(plans.one_truck(), tmp_path / "plan.html", tiles=OWN_TILES + "?key=</script>")
    Image.new("RGB", (256, 256), "green").save(image := io.BytesIO(), "png")
    page.route(TILE, lambda route: route.fulfill(body=image.getvalue(), content_type="image/png"))
    page.route("https://dispatch.test/plan.html", lambda route: route.fulfill(path=tmp_path / "plan.html"))
    with page.expect_request(TILE) as tile:
        page.goto("https://dispatch.test/plan.html")
    expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
    assert tile.value.url.startswith("https://tiles.test/")
    assert tile.value.headers["referer"] == "https://dispatch.test/"


def test_none_gives_a_map_with_no_background(page, show):
    show(plans.one_truck(), tiles="none")
    assert page.locator(".badge.depot").is_visible()
    assert page.locator(".leaflet-tile").count() == 0
    assert "openfreemap" not in page.content()


@pytest.mark.parametrize(
    "tiles", ["", "osm", "https://tiles.test/", OWN_TILES + "?key={key}", OWN_TILES[8:], OWN_TILES[:-3] + "pbf", False]
)
def test_other_tiles_are_refused(tmp_path, tiles):
    with pytest.raises(InputError, match="--tiles"):
        write(plans.one_truck(), tmp_path / "plan.html", tiles=tiles)
