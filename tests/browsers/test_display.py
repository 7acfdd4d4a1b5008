"""Under the `serving` headers, pictures, audio, video, PDF and text still display."""

import itertools

import pytest
from cases import navigation
from loopback import Response, Site
from observe import response
from pixels import shows_green
from remote import control, eventually

FRAME = '<!DOCTYPE html><iframe src="{}" width="500" height="300"></iframe>'
NUMBERS = itertools.count()

both_ways = pytest.mark.parametrize("framed", [False, True], ids=["top-level", "framed"])


class Viewer:
    def __init__(self, service, site, remote):
        self.service, self.site, self.remote = service, site, remote

    def open(self, body, framed, **overrides):
        self.path, self.framed = f"/{next(NUMBERS)}", framed
        self.site.routes[self.path] = response(self.service.served_safely(navigation(body)) | overrides, "file")
        self.site.routes[f"/frame{self.path}"] = Response.of("text/html", FRAME.format(self.path))
        # Nothing of the last document may be left on the screen.
        self.remote.open("about:blank")
        assert eventually(lambda: self.remote.evaluate("page => page.URL === 'about:blank'", False))
        self.remote.open(self.site.url(f"/frame{self.path}" if framed else self.path))

    def finds(self, condition):
        function = f"page => page.location.pathname === '{self.path}' && Boolean({condition})"
        return eventually(lambda: self.remote.evaluate(function, self.framed))


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def browser(request):
    """The browsers that can be driven by remote control."""
    return request.param


@pytest.fixture(scope="module")
def viewer(service, browser):
    with Site({}) as site, control(browser, site.server_port) as remote:
        yield Viewer(service, site, remote)


@both_ways
@pytest.mark.parametrize("body", ["png", "jpeg", "gif", "webp", "avif", "bmp", "ico"])
def test_a_picture_decodes(viewer, body, framed):
    viewer.open(body, framed)
    assert viewer.finds("page.images[0]?.complete && page.images[0].naturalWidth > 0")


@both_ways
@pytest.mark.parametrize("body", ["mp3-id3", "ogg", "flac", "wav", "webm", "mp4"])
def test_audio_and_video_load_their_metadata(viewer, browser, lacks_codecs, body, framed):
    if browser == "firefox" and body == "wav":
        pytest.skip("Firefox downloads WAV under any headers")
    if lacks_codecs and body == "mp4":
        pytest.skip("Firefox needs libavcodec for H.264")
    viewer.open(body, framed)
    assert viewer.finds("page.querySelector('video')?.readyState > 0")


@both_ways
def test_a_pdf_is_drawn(viewer, framed):
    viewer.open("pdf-green", framed)
    assert eventually(lambda: shows_green(viewer.remote.screenshot()))


@both_ways
@pytest.mark.parametrize(
    ("body", "text"),
    [("text", "some words"), ("text-utf16le", "some words"), ("text-latin1", "caf\xe9"), ("json", "1")],
)
def test_text_is_shown_in_its_own_encoding(viewer, body, text, framed):
    viewer.open(body, framed)
    assert viewer.finds(f"page.body?.innerText.includes('{text}')")


@both_ways
@pytest.mark.parametrize(("policy_of", "title"), [("html", "still"), ("webm", "still"), (None, "ran")])
def test_each_policy_alone_stops_the_script_of_a_page_that_is_shown(service, viewer, policy_of, title, framed):
    policy = policy_of and service.served_safely(navigation(policy_of))["content_security_policy"]
    viewer.open("html-sets-title", framed, content_disposition=None, content_security_policy=policy)
    assert viewer.finds(f"page.readyState === 'complete' && page.title === '{title}'")
