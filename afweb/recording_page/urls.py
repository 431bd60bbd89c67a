from django.urls import path

from afweb.recording_page import guide, plotly_script, views

app_name = "recording_page"
urlpatterns = [
    path("recordings/<uuid:pk>/", views.page, name="recording"),
    path("recordings/<uuid:pk>/retry/", views.retry, name="retry"),
    path("recordings/<uuid:pk>/dismiss/", views.dismiss, name="dismiss"),
    path("recordings/<uuid:pk>/panel/", views.panel, name="panel"),
    path("recordings/<uuid:pk>/overview/", views.overview, name="overview"),
    path("recordings/<uuid:pk>/window/", views.window, name="window"),
    path("recordings/<uuid:pk>/poincare/", views.poincare, name="poincare"),
    path("recordings/<uuid:pk>/cloud/", views.cloud, name="cloud"),
    path("guide/", guide.page, name="guide"),
    path(f"plotly-{plotly_script.VERSION}.min.js", plotly_script.script, name="plotly"),
]
