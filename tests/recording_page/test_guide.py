import re

from django.contrib.staticfiles import finders
from django.urls import reverse


def test_the_guide_is_served_with_every_picture_and_needs_no_other_site(client, db):
    page = client.get(reverse("recording_page:guide")).text
    article = page[page.index("<article") : page.index("</article>")]
    pictures = re.findall(r'<img src="/static/([^"]+)" alt="[^"]+"', article)

    assert "<h2>What a signature fixes</h2>" in article
    assert "<table>" in article
    assert len(pictures) == article.count("<img") == 8
    assert all(finders.find(picture) for picture in pictures)
    assert "href=" not in article
