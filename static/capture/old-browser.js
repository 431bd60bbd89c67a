// For a browser too old for modules, which runs none of the other scripts: it can still send a video.
// This file keeps to the JavaScript of 2011.

(function () {
  "use strict";
  var body = document.body;
  var input = document.getElementById("video");

  function each(parent, selector, visit) {
    Array.prototype.forEach.call(parent.querySelectorAll(selector), visit);
  }

  function show(id, when) {
    each(document, ".screen", function (screen) {
      screen.hidden = screen.id !== id;
    });
    each(document.getElementById(id), "[data-when]", function (element) {
      element.hidden = element.getAttribute("data-when").split(" ").indexOf(when) < 0;
    });
  }

  /** Calls `done(answer)`, or shows what went wrong. */
  function ask(path, form, done) {
    var xhr = new XMLHttpRequest();
    xhr.open(form ? "POST" : "GET", body.getAttribute("data-base") + path);
    xhr.setRequestHeader("X-Link", location.hash.slice(1).match(/^[0-9a-f]*/)[0]);
    xhr.setRequestHeader("X-CSRFToken", body.getAttribute("data-csrf") || "");
    xhr.upload.onprogress = function (event) {
      document.getElementById("sent").value = event.loaded / event.total;
    };
    xhr.onerror = function () {
      show("offline");
    };
    xhr.onload = function () {
      if (xhr.status === 413) return show("refused", "too-large");
      if (xhr.status >= 429 || !/json/.test(xhr.getResponseHeader("Content-Type"))) return show("offline");
      var answer = JSON.parse(xhr.responseText);
      if (xhr.status >= 300 || answer.full) show("refused", answer.refusal || answer.full || "unusable");
      else done(answer);
    };
    xhr.send(form);
  }

  function start() {
    ask("plan/" + location.search, null, function (plan) {
      each(document, '[data-minutes="' + Math.ceil(plan.duration_s / 60) + '"]', function (length) {
        length.hidden = false;
      });
      input.value = "";
      show("no-camera", "old");
    });
  }

  each(document, "button", function (button) {
    button.onclick = button.getAttribute("data-chooses") ? input.click.bind(input) : start;
  });
  input.onchange = function () {
    var form = new FormData();
    form.append("file", input.files[0]);
    show("sending", "sending");
    ask("recordings/", form, show.bind(null, "outcome", "waiting"));
  };
  start();
})();
