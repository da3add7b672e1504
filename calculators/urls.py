from django.urls import path
from django.views.generic import RedirectView

from calculators import api, views

app_name = "calculators"
urlpatterns = [
    path("calculators/", RedirectView.as_view(pattern_name="calculators:instrumental")),
    path("calculators/instrumental/", views.instrumental, name="instrumental"),
    path("calculators/instant/", views.instant, name="instant"),
    path("calculators/synthesize/", views.synthesis, name="synthesis"),
    path("api/v1/calculators/instrumental/", api.Instrumental.as_view(), name="api-instrumental"),
    path("api/v1/calculators/instant/", api.Instant.as_view(), name="api-instant"),
    path("api/v1/calculators/synthesize/", api.Synthesize.as_view(), name="api-synthesize"),
]
