import pytest

import bap
from boards import PORTS
from support import NASTY_NAMES, named, tidal_berths


@pytest.fixture
def show(browser, folder):
    """Opens a plan's report offline, and fails on any error or any other request."""
    page = browser.new_context(offline=True, viewport={"width": 1400, "height": 900}).new_page()
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(plan):
        bap.write(plan, "report.html")
        page.goto((folder / "report.html").as_uri())
        return page

    yield open_report
    page.context.close()
    assert (errors, set(requests)) == ([], {(folder / "report.html").as_uri()})


def test_the_week_with_dates_closures_details_and_zoom(show):
    page = show(bap.solve(bap.example("week")))
    assert page.locator(".vessel").count() == page.locator("tbody tr").count() == 24
    assert "Wed 09 Jun" in page.locator("#chart text").all_text_contents()
    page.hover(".closure")
    assert page.inner_text("#details") == "Closed 2027-06-11 08:00 to 2027-06-11 20:00"
    page.hover("[data-call='9']")
    assert page.inner_text("#details").startswith("Pacific Lantern\ncontainer\nEast")

    def shape():
        return page.locator("[data-call='9']").bounding_box()

    before = shape()
    page.mouse.wheel(0, -100)
    page.wait_for_function(
        "width => document.querySelector(`[data-call='9']`).getBBox().width > width + 3",
        arg=before["width"],
    )
    zoomed = shape()
    assert zoomed["width"] == pytest.approx(before["width"] / 0.8, rel=0.02)
    page.mouse.down()
    page.mouse.move(before["x"] + before["width"] / 2 - 50, before["y"] + 10)
    page.mouse.up()
    assert shape()["x"] == pytest.approx(zoomed["x"] - 50, abs=2)
    page.click("#show-all")
    assert shape() == pytest.approx(before, abs=2)


def test_names_stay_text(show):
    page = show(bap.solve(named(NASTY_NAMES), iterations=1))
    assert sorted(page.locator("td:first-child").all_text_contents()) == sorted(NASTY_NAMES)
    assert set(NASTY_NAMES[:4]) <= set(page.locator("#chart text").all_text_contents())
    page.hover("[data-call='1']")
    assert page.inner_text("#details").startswith("<b>\n")
    assert page.locator("b").count() == 0


def test_a_thousand_vessels_open_at_a_readable_size(show):
    page = show(bap.decode(bap.generate(1000), range(1000)))
    assert "10" in page.locator("#chart text").all_text_contents()
    page.click("#call-900")
    assert page.locator(".chosen").bounding_box()["width"] > 50
    page.click("#show-all")
    assert page.locator(".vessel").count() == 1000


def test_the_axis_follows_a_clock_change(show):
    instance = bap.Instance([bap.Vessel("2027-03-28 00:00", 8, 5)], 9, timezone="Europe/Madrid")
    labels = show(bap.solve(instance)).locator("#chart text").all_text_contents()
    assert [label for label in labels if ":" in label][:2] == ["01:00", "03:00"]


def test_berths_the_tide_and_holds(show):
    page = show(bap.decode(tidal_berths("<b>"), [0, 1]))
    marks = ".hold", ".tide", ".shade", ".closure", "b"
    assert [page.locator(mark).count() for mark in marks] == [2, 1, 1, 1, 0]
    assert {"<b>", "Late", "North", "Tide"} <= set(page.locator("#chart text").all_text_contents())
    assert page.locator("th").last.inner_text() == "Held"
    page.hover("[data-call='0']")
    assert page.inner_text("#details").endswith("Leaves 9\nNo waiting\nHeld 4")


def test_no_vessels(show):
    assert show(bap.solve(bap.Instance([], 5))).locator(".vessel").count() == 0


def test_a_replan_shows_what_moved(show):
    first, second = bap.Vessel(0, 10, 9, name="<b>"), bap.Vessel(1, 5, 9, name="Next")
    previous = bap.decode(bap.Instance([first, second], 9), [0, 1])
    longer = bap.Instance([bap.Vessel(0, 12, 9, name="<b>"), second], 9)
    page = show(bap.replan(longer, previous, now=11))
    counts = [page.locator(mark).count() for mark in (".previous", "line.move", ".now", "b")]
    assert counts == [2, 2, 1, 0]
    assert page.locator("td:last-child").all_text_contents() == [
        "alongside; planned for 0 at Quay 0 until 10",
        "moved from 10 at Quay 0",
    ]


def test_a_long_plan_prints_whole_and_in_parts(show):
    page = show(bap.solve(bap.generate(150), iterations=1))
    on_screen = page.locator(".vessel").count()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    whole, *parts = (
        set(sheet.locator(".vessel").evaluate_all("all => all.map(box => box.dataset.call)"))
        for sheet in page.locator("#sheets svg").all()
    )
    assert len(whole) == 150 > on_screen
    assert set.union(*parts) == whole and max(map(len, parts)) < 100
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator(".vessel").count() == on_screen


LATE = bap.Instance([bap.Vessel(0, 10, 9, name="<b>", due=6), bap.Vessel(0, 5, 9, due=30)], 9)


def test_late_vessels_are_named(show):
    plan = bap.decode(LATE, [0, 1])
    assert [(row["due"], row["late"]) for row in plan.rows()] == [(6, 4), (30, 0)]
    page = show(plan)
    assert page.locator("li").all_text_contents() == ["<b>: leaves 4 late, at 10; due at 6"]
    assert [page.locator(mark).count() for mark in ("rect.late", "#invalid", "b")] == [1, 0, 0]
    assert any("4 late" in text.get_text() for text in bap.plot(plan).texts)


def test_an_invalid_plan_says_so_at_the_top(show):
    plan = bap.Plan(LATE, [0, 2], [0, 0])
    alert = show(plan).locator("h1 + #invalid").inner_text()
    assert "NOT valid: 1 violation" in alert and "'<b>' and vessel 2 overlap" in alert
    assert bap.plot(plan).get_title("left").startswith("The plan is NOT valid")


def test_pointing_at_a_vessel_shows_its_likely_times(show):
    instance = bap.Instance([bap.Vessel(0, 10, 10, name="Dune"), bap.Vessel(40, 10, 10)], 10)
    page = show(bap.solve(instance, delays=bap.Delays([0, 4])))
    assert page.locator(".range.shown").count() == 0
    page.hover("[data-call='0']")
    assert "Likely moors 0 to 4\nLikely leaves 10 to 14" in page.inner_text("#details")
    assert page.locator(".range.shown").count() == 2


def test_it_opens_with_the_chart_and_fits_a_phone(show):
    port = PORTS / "terminal"
    page = show(bap.solve(bap.read(port / "calls.csv", port=port / "port.toml"), iterations=5))
    assert page.locator("#chart").bounding_box()["y"] < 120 < page.locator("dl").bounding_box()["y"]
    assert page.locator(".agreed").count() == page.locator(".vessel").count() == 23
    assert {"Service", "Agent", "Side To"} <= set(page.locator("th").all_text_contents())
    assert {str(metres) for metres in range(0, 1201, 100)} <= set(
        page.locator("#chart text").all_text_contents()
    )
    phone = page.context.new_page()
    phone.set_viewport_size({"width": 375, "height": 667})
    phone.goto(page.url)
    assert phone.evaluate("document.documentElement.scrollWidth") == 375
    assert phone.locator("[data-call='1']").bounding_box()["width"] > 25


def test_a_moored_vessel_that_fits_nowhere_does_not_stop_the_shading(show):
    there = bap.Vessel(0, 5, 9, kind="ore", draft=20, start=0, moored=0, position=0)
    ban = bap.Stoppage(1, 2, stops="movements", kinds="ore")
    port = bap.Instance([there], bap.Section(0, 10, depth=10), stoppages=[ban])
    assert show(bap.solve(port)).locator(".shade").count() == 1


def test_a_ban_is_shaded_only_where_and_when_it_applies(show):
    quay = [bap.Berth("Oil", kinds="tanker"), bap.Berth("Dry", kinds="bulk")]
    vessels = [bap.Vessel(6, 30, 9, kind="tanker"), bap.Vessel(6, 30, 9, kind="bulk")]
    days = [bap.Window(day + 6, day + 20, kinds="tanker", rule="night") for day in (0, 24)]
    for rule in (
        {"windows": days},
        {"stoppages": [bap.Stoppage(20, 30, stops="movements", kinds="tanker")]},
    ):
        page = show(bap.solve(bap.Instance(vessels, quay, **rule)))
        ban = max(
            (own.bounding_box() for own in page.locator(".ban").all()), key=lambda box: box["width"]
        )
        tanker = page.locator("[data-call='0']").bounding_box()
        assert ban["y"] < tanker["y"] and ban["height"] < 1.3 * tanker["height"]
        shares = (ban["x"] - tanker["x"]) / tanker["width"], ban["width"] / tanker["width"]
        assert shares == pytest.approx((14 / 30, 10 / 30), abs=0.01)
