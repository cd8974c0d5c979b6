"""The report as a dispatcher meets it: opened from a file in Chromium, with no network, and printed."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from gpu_psmsbr import Depot, example_town, random_instance
from gpu_psmsbr.writers.palette import DROPOFF, PICKUP, truck_colour
from tests.writers import plans
from tests.writers.page import figures, map_colours, printed_pages, rows


def test_one_truck_gets_totals_a_map_two_charts_and_its_stops(page, show):
    show(plans.one_truck(lower_bound=5004, history=[(0, 9000), (1, 6672)]))
    assert figures(page) == {
        "Distance": "6.7 km",
        "Gap": "25.00%",
        "Stops": "4",
        "Bikes moved": "5",
        "Left off target": "0",
    }
    assert {truck_colour(1), PICKUP, DROPOFF} <= map_colours(page)
    assert page.get_by_role("img", name="Bikes on board against distance").is_visible()
    assert "Lower bound" in page.get_by_role("img", name="against seconds of search").text_content()
    assert rows(page, ".stops")[1:3] == ["1|Café Nord ID A|4||4|1.1 km|", "2|Harbour ID 0002||4|0|1.1 km|"]


def test_later_visits_are_numbered_beside_the_first_and_no_numbers_overlap(page, show):
    plan = plans.greedy_plan(example_town())
    show(plan)
    numbers = re.findall(r"\d+", " ".join(page.locator(".badge").all_inner_texts()))
    assert sorted(map(int, numbers)) == list(range(1, len(plan.routes[0].stops) + 1))
    centres = page.locator(".badge").evaluate_all(
        "all => all.map((badge) => badge.getBoundingClientRect()).map((r) => [r.x + r.width / 2, r.y + r.height / 2])"
    )
    assert all(abs(x - u) > 12 or abs(y - v) > 9 for k, (x, y) in enumerate(centres) for u, v in centres[:k])


def test_a_row_opens_its_station_on_the_map(page, show):
    show(plans.small_fleet())
    page.locator("#truck-3").get_by_text("Harbour").click()
    assert page.locator(".leaflet-popup-content").inner_text().splitlines() == [
        "Harbour",
        "Has 0, target 7",
        "Left with 2 too few: no bikes to bring",
        "Left with 1 too few: not enough time",
        "Truck 1, stop 2: drop off 3 at 0:10, leave with 0",
        "Truck 3, stop 2: drop off 1 at 0:09, leave with 0",
    ]


def test_a_fleet_gets_times_and_what_stays_unmet(page, show):
    show(plans.small_fleet())
    assert rows(page, ".trucks") == ["Truck 1|2|3|4.4 km|20 min", "Truck 3|2|1|4.4 km|18 min"]
    assert rows(page, "#truck-3")[-2:] == ["2|0:09|Harbour ID 0002||1|0|1.1 km|", "|0:18|Depot: return|||0|2.2 km|"]
    assert page.get_by_text("Left off target: 2 stations").is_visible()
    assert rows(page, "details")[0] == "Harbour ID 0002|2 too few|no bikes to bring"


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_each_truck_prints_on_a_sheet_of_its_own(page, show, paper):
    show(plans.town_fleet())
    first, *others = printed_pages(page, paper)
    assert "Trucks:3of3used" in first
    assert "Print" not in first
    assert [re.findall(r"Station\(truck(\d)\)", text) for text in others[-3:]] == [["1"], ["2"], ["3"]]


def test_a_chosen_truck_is_shown_and_printed_alone(page, show):
    show(plans.town_fleet())
    colours = {truck_colour(truck) for truck in (1, 2, 3)}
    assert colours <= map_colours(page)
    page.get_by_role("link", name="Truck 2").click()
    assert colours & map_colours(page) == {truck_colour(2)}
    assert set(re.findall(r"Truck\d", " ".join(printed_pages(page)))) == {"Truck2"}
    page.select_option("#truck", "")
    assert page.locator(".sheet:visible").count() == 3


def test_a_long_route_prints_every_stop(page, show):
    plan = plans.greedy_plan(random_instance(260))
    show(plan)
    assert page.locator(".part").count() > 1
    printed = re.findall(r"^(\d+)Station", "\n".join(printed_pages(page)), re.MULTILINE)
    assert printed == [str(k + 1) for k in range(len(plan.routes[0].stops))]


def test_without_coordinates_there_is_all_but_the_map(page, show):
    show(plans.without_coordinates(lower_bound=21, history=[(0, 21)]))
    assert page.locator("#map").count() == 0
    assert (figures(page)["Cost"], figures(page)["Gap"]) == ("21", "optimal")
    assert page.locator(".chart").count() == 2
    assert rows(page, ".stops")[1] == "1|Station A|4||4|5|"


def test_a_plane_gets_a_map_with_y_upwards_and_no_tiles(page, show):
    show(plans.one_truck(plans.on_the_equator(lat_lon=None, x_y=[(5e6, 0), (0, 4e6), (0, 0)], depot=Depot(x=0, y=0))))
    depot, east, north = (page.locator(f".badge.{kind}").bounding_box() for kind in ("depot", "pickup", "dropoff"))
    assert (east["x"] - depot["x"]) / (depot["y"] - north["y"]) == pytest.approx(5 / 4, rel=0.02)
    assert page.locator(".leaflet-tile").count() == 0


def test_an_empty_plan_says_so(page, show):
    show(plans.nothing_to_do())
    assert page.get_by_text("No truck leaves the depot.").is_visible()
    assert page.locator(".badge").all_inner_texts() == ["D"]


def test_users_text_stays_text_in_tables_notes_title_and_popups(page, show):
    show(plans.awkward())
    assert page.title().startswith("</title><script>")
    for k, name in enumerate(plans.AWKWARD_NAMES[:6]):
        assert page.locator("details li").nth(k).inner_text() == name
        page.locator(".stops tbody tr").nth(k + 1).dispatch_event("click")
        assert page.locator(".leaflet-popup-content b").last.text_content() == name
        assert f"|{name} ID {name}|" in rows(page, ".stops")[k + 1]
    assert page.evaluate("window.ran") is None


def test_a_phone_needs_no_sideways_scrolling(page, show):
    page.set_viewport_size({"width": 360, "height": 700})
    show(plans.town_fleet())
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_large_city_lays_out_only_what_is_in_view(page, show):
    show(plans.greedy_plan(random_instance(2200)))
    assert page.locator("#map *").count() < 100
    laid_out = "all => all.filter((table) => table.checkVisibility({contentVisibilityAuto: true})).length"
    assert page.locator(".stops").evaluate_all(laid_out) == 1
    page.locator(".stops tbody tr").nth(2000).click()
    expect(page.locator(".leaflet-popup-content")).to_contain_text("Stop 2000:")


def test_a_crowded_fleet_shows_trucks_then_work_when_one_is_chosen(page, show):
    instance = replace(random_instance(2200), trucks=20, shift_seconds=8 * 3600, stop_seconds=120, bike_seconds=30)
    show(plans.greedy_plan(instance))
    colours = map_colours(page)
    assert {truck_colour(truck) for truck in range(1, 21)} <= colours
    assert PICKUP not in colours
    page.select_option("#truck", "20")
    assert page.locator(".badge.pickup").count() > 5
    assert page.locator("figcaption").get_by_text("Pick up").is_visible()


def test_a_mixed_fleet_gets_names_clock_times_a_break_and_its_own_ends(page, show):
    show(plans.mixed_fleet())
    assert list(figures(page).items())[:2] == [("Penalty before", "20"), ("Penalty after", "2.5")]
    assert rows(page, ".trucks")[:2] == [
        "North no. 1|2|5|4.4 km|32 min, at 00:22",
        "Truck 7 no. 2|2|2|2.2 km|9 min, at 23:59",
    ]
    assert rows(page, "#truck-1")[0] == "|23:50|Position 0.01000, 30.01000: start|||2||"
    assert rows(page, "#truck-1")[3:] == ["|23:59|Break of 15 min|", "|00:22|Depot: end|||0|2.2 km|"]
    assert rows(page, "#truck-2")[-1] == "|23:59|Café Nord ID A: end|||2||"
    assert rows(page, "details") == ["Harbour ID 0002|1 too few|6|2.5|2.5|not enough time"]
    assert sorted(text for text in page.locator(".badge").all_inner_texts() if text in "SE") == [*"EESSS"]
    page.locator("#truck-1").get_by_text("Café Nord").click()
    assert "Has 8, target 2 to 3, priority 1, ends with 3" in page.locator(".leaflet-popup-content").inner_text()


def test_trucks_names_stay_text(page, show):
    names = plans.AWKWARD_NAMES[1:5]
    show(plans.mixed_fleet(names))
    assert page.locator("#truck option").all_text_contents()[1:] == [f"Truck {names[k]}" for k in (0, 1, 3)]
    page.locator("#truck-2").get_by_text("Café Nord").first.click()
    assert f"Truck {names[1]}, stop 2" in page.locator(".leaflet-popup-content").inner_text()
    assert page.evaluate("window.ran") is None


def test_expected_failures_lead_and_the_map_shows_where_they_remain(page, show):
    show(plans.with_failures(history=[(0, 0)], penalty_history=[(0, 9)], seconds=1))
    assert list(figures(page).items())[:2] == [("Expected failures before", "9"), ("Expected failures after", "2")]
    assert rows(page, "details") == ["Harbour ID 0002|0|4|7.5|1.5", "Café Nord ID A|8|4|1.5|0.5"]
    assert "target" not in page.locator("body").inner_text()
    assert page.get_by_role("img", name="Expected failures against seconds").is_visible()
    dots = "drawn.getLayers().filter((dot) => dot.options.fillOpacity === 0.35)"
    discs = page.evaluate(dots + ".map((dot) => [dot.getLatLng().lng, dot.getRadius() ** 2])")
    assert [lon for lon, _ in discs] == [30.02, 30.01] and discs[0][1] / discs[1][1] == pytest.approx(3)


def test_warnings_come_before_the_figures(page, show):
    show(plans.one_truck(plans.on_the_equator(notes=["plain", "warning: <b>room</b> is unknown"])))
    assert page.get_by_role("alert").inner_text() == "Warning: <b>room</b> is unknown"
    assert page.get_by_role("alert").bounding_box()["y"] < page.locator(".figures").bounding_box()["y"]
    assert page.locator("details li").all_inner_texts() == ["plain"]


def test_the_map_opens_on_the_routes_and_not_on_a_far_station(page, show):
    show(plans.one_truck(plans.on_the_equator(lat_lon=[(0, 30.01), (0, 30.02), (5, 35)])))
    west, east = page.evaluate("[map.getBounds().getWest(), map.getBounds().getEast()]")
    assert 29.99 < west < 30 and 30.02 < east < 30.03


def test_on_a_phone_each_stop_links_to_navigation(page, show):
    show(plans.mixed_fleet())
    links = page.locator("#truck-1").get_by_role("link", name="Navigate")
    assert links.count() == 0
    page.set_viewport_size({"width": 360, "height": 700})
    assert [link.get_attribute("href").split("destination=")[1] for link in links.all()] == [
        "0.000000%2C30.010000",
        "0.000000%2C30.020000",
        "0.000000%2C30.000000",
    ]
    assert page.locator("table").evaluate_all("all => all.every((table) => table.offsetWidth <= 360 - 32)")
