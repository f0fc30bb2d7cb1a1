"""The manual's code blocks. Those that need a device are run by the tests of the plugin that has it."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r'^```(\w*)(?: title="(.*)")?\n((?s:.*?))^```\n(?:\n```text\n((?s:.*?))^```\n)?', re.MULTILINE)
_LIVE = re.compile(
    r"://|-o (jack|alsa|pulseaudio|speakers)|--(port|virtual|watch|keys|midi)|musikla (repl|doctor)|keyboard|looper"
)


def lines_of(script):
    return list(filter(None, (re.sub(r"\s+#.*", "", line) for line in script.splitlines())))


def is_live(line):
    """It needs a device, or goes on until it is stopped."""
    return line.startswith("musikla") and bool(_LIVE.search(line))


def blocks(page, language):
    found = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
    return [text for kind, _, text, _ in found if kind == language]


def live_commands(page):
    """The words after `musikla`, of each."""
    return [shlex.split(line)[1:] for script in blocks(page, "sh") for line in lines_of(script) if is_live(line)]
