from django.urls import path

from afweb.capture.views import camera, staff

app_name = "capture"
urlpatterns = [
    path("upload/", staff.upload, name="upload"),
    path("patients/<uuid:pk>/links/", staff.new_link, name="new-link"),
    path("links/<uuid:pk>/revoke/", staff.revoke_link, name="revoke-link"),
    path("record/check/", camera.check, name="check"),
    # The page finds its three calls under its own address.
    path("record/", camera.camera, name="camera"),
    path("record/plan/", camera.plan, name="plan"),
    path("record/recordings/", camera.send, name="send"),
    path("record/recordings/<uuid:recording_id>/", camera.outcome, name="outcome"),
    path("patients/<uuid:pk>/record/", camera.staff_camera, name="staff-camera"),
    path("patients/<uuid:pk>/record/plan/", camera.staff_plan, name="staff-plan"),
    path("patients/<uuid:pk>/record/recordings/", camera.staff_send, name="staff-send"),
    path("patients/<uuid:pk>/record/recordings/<uuid:recording_id>/", camera.staff_outcome, name="staff-outcome"),
]
