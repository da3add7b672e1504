import pytest
from playwright.sync_api import expect

from surveys.models import Response
from tests.samples import EAST, IN_EAST, IN_WEST, NORTH, WEST

pytestmark = pytest.mark.browser
FORM = "/s/town/"


def reach_place(page):
    """As someone who did not feel it, whose form has three steps."""
    page.click("#next")
    page.get_by_label("No, I did not feel it").check()
    page.click("#next")


def reach_send(page):
    reach_place(page)
    page.select_option("#pick", WEST)
    page.click("#next")
    page.fill("[name=q35]", "寝ていた")


def send(page):
    page.click("#send")
    expect(page.get_by_text("Your response has been received.")).to_be_visible()


def test_without_javascript(open_page, survey):
    page = open_page(FORM, java_script_enabled=False)
    reach_place(page)
    page.click("#next")
    expect(page.locator("#errors")).to_contain_text("Choose the place")
    page.fill("#search", "緑が丘")
    page.press("#search", "Enter")
    page.get_by_label("緑ヶ丘").check()
    page.click("#next")
    page.wait_for_url("**/?step=10")
    page.go_back()
    expect(page.locator("#chosen")).to_contain_text("緑ヶ丘")
    page.goto(FORM)
    expect(page.locator("#restored")).to_be_visible()
    expect(page.locator("#progress")).to_contain_text("Step 3 of 3")
    send(page)
    assert list(Response.objects.values_list("answers", "district__code")) == [({"1": 2}, NORTH)]


def test_only_what_applies_is_asked_and_an_answer_can_be_taken_back(open_page, survey):
    page = open_page(FORM)
    page.click("#next")
    page.get_by_label("Outdoors", exact=True).check()
    expect(page.locator("#progress")).to_contain_text("Step 1 of 7")
    page.get_by_role("button", name="Clear this answer").click()
    expect(page.locator("#progress")).to_contain_text("Step 1 of 10")
    page.press("[name=q1]", "Enter")
    expect(page.locator("#progress")).to_contain_text("Step 2 of 10")
    page.go_back()
    expect(page.get_by_label("Outdoors", exact=True)).to_be_visible()


def test_the_draft_survives_a_reload_and_a_failed_send_and_is_then_cleared(open_page, survey):
    page = open_page(FORM)
    reach_send(page)
    page.route("**/s/town/", lambda route: route.fulfill(body="<p>Sign in to the Wi-Fi</p>"), times=1)
    page.click("#send")
    expect(page.locator("#send-failed")).to_be_visible()
    page.reload()
    expect(page.locator("[name=q35]")).to_have_value("寝ていた")
    send(page)
    assert list(Response.objects.values_list("answers", "district__code")) == [
        ({"1": 2, "35": "寝ていた"}, WEST)
    ]
    page.goto(FORM)
    expect(page.locator("#next")).to_have_text("Start")
    assert page.evaluate("localStorage.length") == page.locator("[type=radio]:checked").count() == 0


def test_the_form_retries_by_itself_and_a_lost_acknowledgement_does_not_store_twice(open_page, survey):
    page = open_page(FORM)
    page.clock.install()
    reach_send(page)
    page.route("**/s/town/", lambda route: (route.fetch(), route.abort()), times=1)
    page.click("#send")
    expect(page.locator("#send-failed")).to_be_visible()
    assert Response.objects.count() == 1
    page.route("**/s/town/", lambda route: route.fulfill(status=503, headers={"Retry-After": "40"}), times=1)
    with page.expect_response(lambda response: response.status == 503):
        page.clock.fast_forward(4000)
    expect(page.locator("#send")).to_be_enabled()
    page.clock.fast_forward(30_000)
    expect(page.locator("#send")).to_be_enabled()
    page.clock.fast_forward(15_000)
    page.wait_for_url("**/thanks/?again=1")
    assert Response.objects.count() == 1


def test_device_location_counts_only_once_confirmed(open_page, survey, check_accessible):
    here = {"latitude": IN_EAST[0], "longitude": IN_EAST[1]}
    page = open_page(FORM, geolocation=here, permissions=["geolocation"])
    reach_place(page)
    assert page.evaluate("typeof L") == "undefined"
    page.click("#use-location")
    expect(page.locator("#pin-status")).to_have_text("試験市 本町２丁目")
    check_accessible(page)
    page.click("#next")
    expect(page.locator("[name=latitude]")).to_have_value("")
    page.click("#confirm-pin")
    page.click("#next")
    send(page)
    assert list(Response.objects.values_list("district__code", "latitude", "longitude")) == [(EAST, *IN_EAST)]


def test_a_pin_places_a_response_in_a_survey_with_no_boundaries(open_page, make_survey):
    make_survey("town", districts=[], centre_latitude=IN_WEST[0], centre_longitude=IN_WEST[1])
    page = open_page(FORM, mock_tiles=True)
    reach_place(page)
    page.click("#open-map")
    expect(page.locator("#pin-status")).to_contain_text("Show the background map")
    expect(page.locator("#confirm-pin")).to_be_disabled()
    page.check("#pin .tiles")
    expect(page.locator("#pin-status")).to_contain_text("Zoom in")
    page.locator("#pin .map").click()
    page.click("#confirm-pin")
    page.click("#next")
    send(page)
    assert Response.objects.get().mesh_250m // 100 == 64414000
