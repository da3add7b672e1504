import pytest
from django.utils import timezone
from playwright.sync_api import expect
from shapely import Point

from tests.records import saved
from tests.zones import disc, layer

pytestmark = pytest.mark.browser


def test_uploaded_layers_are_drawn_and_a_click_places_a_scenario(
    staff_page, survey, tmp_path, check_accessible
):
    earthquake = survey.organisation.earthquakes.create(
        name="地震", occurred_at=timezone.now(), latitude=35, longitude=135
    )
    page = staff_page(f"/staff/earthquakes/{earthquake.pk}/damage/")
    for kind, feature in (
        ("zones", (disc(20), {"class": 6})),
        ("rail", (Point(0, 0), {"線": "<i>本線</i>"})),
    ):
        page.select_option("[name=kind]", kind)
        page.set_input_files("[name=files]", saved(tmp_path, [layer(feature)]))
        page.click("[value=upload]")
    page.locator("[data-drawn] .map").click()
    expect(page.locator(".leaflet-popup")).to_contain_text("線: <i>本線</i>")
    expect(page.locator("#tallies tbody td").first).to_have_text("1")
    check_accessible(page)

    page.goto("/staff/scenario/")
    page.fill("[name=magnitude]", "7")
    page.locator(".leaflet-container").click()
    expect(page.locator("#result tbody strong").first).to_have_text("24.5")
    expect(page.locator("#scenario")).to_have_attribute("data-drawn", "yes")
    check_accessible(page)
