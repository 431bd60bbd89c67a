from django.urls import path

from afweb.erasure import views

app_name = "erasure"
urlpatterns = [path("patients/<uuid:pk>/erase/", views.erase, name="erase")]
