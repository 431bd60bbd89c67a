// Swagger UI on our own schema. "Try it out" acts as whoever is signed in, or with the token given under Authorize.

const reference = document.getElementById("reference");

window.SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  deepLinking: true,
  validatorUrl: null,
  requestInterceptor(request) {
    if (reference.dataset.csrf) request.headers["X-CSRFToken"] = reference.dataset.csrf;
    return request;
  },
});
