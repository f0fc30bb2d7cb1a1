"""The README's live commands, on real sound servers."""

import subprocess
from pathlib import Path

from manual import live_commands

THROUGH_JACK, DOCTOR = live_commands("plugins/musikla-audio/README.md")


def test_a_song_is_played_through_jack(musikla, jack, tones, hear, until):
    def recorded():
        subprocess.run(["jack_rec", "-f", "j.wav", "-d", "1", "musikla:left"], check=True, capture_output=True)
        return hear("j.wav").chords()

    Path("song.mkl").write_text("A8"), Path("musikla.toml").write_text(f'soundfont = "{tones}"')
    with musikla.start(*THROUGH_JACK):
        until(lambda: "musikla:right" in jack(), "the ports")
        until(lambda: recorded() == [[69]], "the note")


def test_the_doctor_tries_the_speakers(musikla, pulse):
    with musikla.start(*DOCTOR, stdout=subprocess.PIPE) as process:
        assert "ok      speakers: " in process.communicate(timeout=60)[0]
