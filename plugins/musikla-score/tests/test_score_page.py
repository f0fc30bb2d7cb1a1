"""The web page, in headless Chromium. One browser serves every test here that runs in the same process."""

import os
from pathlib import Path

import pytest

from musikla_core import Music, evaluate, save
from musikla_core.testing import run

FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --disable-dev-shm-usage --mute-audio --window-size=1100,900"
# Puts a meter between the page's sound and the speakers.
METER = """
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (to) {
  if (to instanceof AudioDestinationNode) connect.call(this, window.meter = new AnalyserNode(to.context, { fftSize: 16384, smoothingTimeConstant: 0 }));
  return connect.call(this, to);
};
window.loudest = () => {
  const levels = new Float32Array(meter.frequencyBinCount);
  meter.getFloatFrequencyData(levels);
  const level = Math.max(...levels);
  return level < -70 ? 0 : Math.round(69 + 12 * Math.log2(levels.indexOf(level) * meter.context.sampleRate / meter.fftSize / 440));
};
"""


@pytest.fixture(scope="module")
def browser(program, module, tmp_path_factory):
    webdriver, home = module("selenium.webdriver"), tmp_path_factory.mktemp("browser")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS.split(), f"--user-data-dir={home / 'profile'}", *["--no-sandbox"] * is_root]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    own = {name: str(home) for name in ("HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME")}
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"), env=os.environ | own)) as driver:
        yield driver


class Page:
    def __init__(self, browser, wait, mouse):
        self.browser, self.wait, self.mouse = browser, wait, mouse

    def open(self, music):
        save(music, "piece.html")
        self.browser.get(Path("piece.html").resolve().as_uri())
        self.browser.execute_script(METER)

    def value(self, script):
        return self.browser.execute_script(f"return {script}")

    def until(self, script):
        self.wait.until(lambda _: self.value(script), script)

    def click(self, selector):
        self.mouse(self.browser, duration=0).click(self.browser.find_element("css selector", selector)).perform()

    def marked(self):
        return self.value(
            "['#score .note', '#roll .notes rect'].map(all => [...document.querySelectorAll(all)].flatMap((each, at) => each.matches('.sounding') ? [at] : []))"
        )


@pytest.fixture
def page(browser, module):
    yield Page(
        browser,
        module("selenium.webdriver.support.wait").WebDriverWait(browser, 30, 0.05),
        module("selenium.webdriver").ActionChains,
    )
    assert [entry["message"] for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_it_plays_marks_pauses_and_jumps(page):
    page.open(evaluate("T10; :flute A2 e2"))
    assert page.marked() == [[], []] and page.value("document.getElementById('time').textContent") == "0:00 / 1:36"
    page.click("#play")
    page.until("loudest() == 69 && document.querySelector('.sounding')")
    assert page.marked() == [[0, 1], [0]]
    assert page.value("getComputedStyle(document.querySelector('#score .sounding')).fill") == "rgb(0, 114, 178)"
    page.click("#n2 .notehead use")
    page.until("loudest() == 76 && document.querySelector('#n2.sounding')")
    assert page.marked() == [[2, 3], [1]]
    page.click("#play")
    page.until("loudest() == 0")
    assert page.marked() == [[], []] and page.value("document.getElementById('play').textContent") == "Play"
    page.click("#rewind")
    assert page.value("document.getElementById('time').textContent") == "0:00 / 1:36"


def test_a_band_plays_to_its_end_and_is_ready_again(page):
    page.open(evaluate('L/16 T120; [CEG]4 | :bass C,,4 | drum("kick") drum("snare") drum("crash") drum("claves")'))
    assert (
        page.value(
            "new Set([...document.querySelectorAll('#roll .notes rect')].map(each => each.getAttribute('fill'))).size"
        )
        == 3
    )
    page.value(
        "document.getElementById('play').addEventListener('click', event => window.said = event.target.textContent)"
    )
    page.click("#play")
    page.until("window.said == 'Pause' && document.getElementById('play').textContent == 'Play'")
    assert page.marked() == [[], []]


#: The words that reach beyond their picture, or beyond the box that is drawn around them.
CLIPPED = """[...document.querySelectorAll('svg text')].filter(text => {
  const own = text.getBoundingClientRect();
  const room = (text.parentNode.matches('.reh') ? text.parentNode.querySelector('rect') : text.closest('svg')).getBoundingClientRect();
  return own.left < room.left - 1 || own.right > room.right + 1 || own.top < text.closest('svg').getBoundingClientRect().top - 1;
}).map(text => text.textContent)"""


@pytest.mark.parametrize("bars", [0, 5, 12])
def test_no_label_is_clipped_whatever_the_font(page, bars):
    name, words = "Clarinet in B flat, doubling on Bass Clarinet", "With great warmth and ever more movement to the end"
    tune = f'marker("WWW Verse") (c d e f) * {bars} c d e marker("{words}") T144 f'
    page.open(evaluate(f'L/4 T120; setvoice("{name}") {tune} | setvoice("大提琴与低音提琴声部") C,3 T144 C,'))
    drawn = page.value("[...document.querySelectorAll('#score text')].map(text => text.textContent).join(' ')")
    assert name in drawn and words in drawn and name in page.value("document.getElementById('voices').textContent")
    for font in ("serif", "monospace"):
        page.value(f"document.querySelector('#score svg').style.fontFamily = '{font}'")
        assert page.value(CLIPPED) == []
    page.value("document.body.style.maxWidth = '240px'")
    assert page.value("document.body.scrollWidth") == page.value("document.body.clientWidth")


@pytest.mark.parametrize("format", ["svg", "roll"])
def test_no_label_is_clipped_in_a_picture(page, format):
    title, name = "Common moon and human hope under a wooden dome", "WIDE " * 20
    run(f'title("{title}"); L/4 setvoice("{name}") C * 30', outputs=[["piece.svg", "-f", format]])
    Path("piece.html").write_text(
        f"<!DOCTYPE html>{Path('piece.svg').read_text(encoding='utf-8')}", encoding="utf-8-sig"
    )
    page.browser.get(Path("piece.html").resolve().as_uri())
    assert title in page.value("document.body.textContent") and page.value(CLIPPED) == []


def test_a_title_full_of_markup_stays_text(page):
    text = '</title></script><img src=x onerror="window.hit=1"><script>window.hit=1</script> &amp; $title <!--'
    events = evaluate("title($text) marker($text) C", text=text).events()
    page.open(Music.from_events([event.replace(voice=event.voice.replace(name=text)) for event in events]))
    assert page.browser.title == page.value("document.querySelector('h1').textContent") == text
    assert page.value("[document.images.length, document.scripts.length, window.hit]") == [0, 2, None]
    page.click("#play")
    page.until("document.querySelector('#score .sounding')")
