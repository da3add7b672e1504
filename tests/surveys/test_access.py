import re

import pytest
from django.core.management import call_command
from django.db import OperationalError, connection
from django.test import Client
from django.urls import get_resolver, reverse
from django.utils import timezone

from surveys.access.accounts import renew_password
from surveys.models import ApiToken, Earthquake
from tests.fixtures import Api, finished_calibration, staff_member
from tests.samples import responses_csv

ANONYMOUS = {
    *(("get", f"api:{name}") for name in ("survey", "results", "districts", "boundaries", "survey-stations")),
    *(("post", f"api:{name}") for name in ("responses", "locate")),
    *(
        (method, f"staff:{name}")
        for name in ("login", "logout")
        for method in ("get", "post", "put", "patch", "delete")
    ),
}


@pytest.fixture
def routes(survey, api, officer):
    """Every staff and API route, filled in with the officer's own objects."""
    job = api.import_file(responses_csv({"address": "秘密荘"}))
    earthquake = Earthquake.objects.create(
        organisation=survey.organisation, name="秘密", occurred_at=timezone.now()
    )
    station = earthquake.stations.create(code="秘密", origin="table")
    calibration = finished_calibration(survey, officer)
    adoption = survey.adoptions.create(coefficients=survey.coefficients, previous=survey.coefficients)
    keys = {
        "calibration": calibration.pk,
        "adoption": adoption.pk,
        "import": job["id"],
        "earthquake": earthquake.pk,
        "token": officer.api_tokens.get().pk,
        "coefficient": survey.coefficients_id,
        "": survey.questionnaire_id,
    }
    known = {
        "slug": "town",
        "content": "responses",
        "file_format": "csv",
        "kind": "questionnaire",
        "name": "variation",
    }
    found = []
    for namespace in ("staff", "api", "calculators"):
        names = get_resolver().namespace_dict[namespace][1].reverse_dict
        for name in [key for key in names if isinstance(key, str)]:
            values = known | {"pk": next(pk for word, pk in keys.items() if word in name)}
            values["number"] = station.pk if "station" in name else survey.responses.get().pk
            arguments = {argument: values[argument] for argument in names[name][0][0][1]}
            found.append(
                (f"{namespace}:{name}", reverse(f"{namespace}:{name}", kwargs=arguments), bool(arguments))
            )
    assert len(found) > 40
    return found


def attempts(client, routes):
    for name, path, has_arguments in routes:
        for method in ("get", "post", "put", "patch", "delete"):
            if (method, name) not in ANONYMOUS:
                yield (
                    f"{method} {path}",
                    has_arguments,
                    getattr(client, method)(path, content_type="application/json"),
                )


def test_a_stranger_gets_nothing_but_the_public_routes(routes):
    for what, _, reply in attempts(Client(), routes):
        assert reply.status_code == 401 or reply["Location"].startswith("/staff/login/"), what


def test_another_organisation_finds_nothing(routes):
    client = Client()
    client.force_login(staff_member("neighbour"))
    for what, has_arguments, reply in attempts(client, routes):
        assert not has_arguments or reply.status_code in (404, 405), what
        assert not re.search("秘密|試験市", reply.text), what


def test_the_owner_can_open_every_route(routes, staff):
    assert {staff.get(path, {"surveys": "town"}).status_code for _, path, _ in routes} == {200, 405}


def test_another_organisations_earthquake_cannot_be_named(survey):
    earthquake = Earthquake.objects.create(
        organisation=survey.organisation, name="a", occurred_at=timezone.now()
    )
    reply = Api(staff_member("neighbour")).send(
        "post", "surveys/", {"slug": "n", "title": "t", "earthquake": earthquake.pk}
    )
    assert list(reply.json()) == ["earthquake"]


def test_a_token_is_shown_once_kept_as_a_digest_and_revocable(staff, public):
    secret = staff.post("/staff/account/", {"action": "token", "name": "script"}).context["secret"]
    assert secret not in staff.get("/staff/account/").text + str(list(ApiToken.objects.values()))
    bearer = {"Authorization": f"Bearer {secret}"}
    assert public.get("/api/v1/surveys/", headers=bearer).status_code == 200
    staff.post(f"/staff/account/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert public.get("/api/v1/surveys/", headers=bearer).status_code == 401


def test_a_session_needs_csrf_to_change_things_but_not_to_answer(survey, officer):
    client = Api()
    client.force_login(officer)
    assert client.send("patch", "surveys/town/", {"status": "closed"}).status_code == 403
    assert client.submit(latitude=35, longitude=135).status_code == 201


def test_repeated_wrong_passwords_lock_the_account(officer, client):
    password = renew_password(user=officer)
    for _ in range(10):
        client.post("/staff/login/", {"username": "officer", "password": "wrong"})
    assert client.post("/staff/login/", {"username": "officer", "password": password}).status_code == 429


def test_health_follows_the_database(public, monkeypatch):
    assert public.get("/healthz").status_code == 200

    def refuse():
        raise OperationalError

    with monkeypatch.context() as patch:
        patch.setattr(connection, "cursor", refuse)
        assert public.get("/healthz").status_code == 503


def test_the_schema_is_valid_and_covers_every_api_route(routes, public, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    paths = public.get("/api/v1/schema/?format=json").json()["paths"]
    assert len(paths) == sum(path.startswith("/api/") for _, path, _ in routes)
    responses = paths["/api/v1/surveys/{slug}/responses/"]
    assert ({} in responses["post"]["security"], {} in responses["get"]["security"]) == (True, False)
    assert "//" not in re.sub(r"<!DOCTYPE.*?>", "", public.get("/api/v1/docs/").text)
