"""The drums of General MIDI, as settings of the drum machine's models."""

from typing import NamedTuple

CLOSED_HATS, OPEN_HAT = (42, 44), 46


class Drum(NamedTuple):
    """One sound of the kit."""

    #: The name of a .dsp file.
    model: str
    hertz: float
    #: Milliseconds in which it falls by 60 dB.
    ring: float
    #: Decibels.
    level: float
    #: The model's own.
    controls: dict[str, float]


def _skin(hertz: float, ring: float, level: float, **controls: float) -> Drum:
    return Drum("drum_skin", hertz, ring, level, controls)


def _cymbal(hertz: float, ring: float, level: float, **controls: float) -> Drum:
    return Drum("drum_cymbal", hertz, ring, level, controls)


def _rattle(hertz: float, ring: float, level: float, **controls: float) -> Drum:
    return Drum("drum_rattle", hertz, ring, level, controls)


def _bell(hertz: float, ring: float, level: float, **controls: float) -> Drum:
    return Drum("drum_bell", hertz, ring, level, controls)


def _tom(hertz: float) -> Drum:
    return _skin(hertz, 700 * (100 / hertz) ** 0.5, 2, drop=0.6, drop_time=220, overtone=0.25, stick=0.4)


def _hand_drum(hertz: float, ring: float) -> Drum:
    return _skin(hertz, ring, 2, drop=0.2, drop_time=60, overtone=0.3, stick=0.4)


KIT = {
    35: _skin(46, 900, 5, drop=2.2, drop_time=110, stick=0.2),  # acoustic bass drum
    36: _skin(52, 520, 6, drop=3.5, drop_time=100, stick=0.5),  # bass drum
    37: _skin(470, 60, 1, overtone=1, stick=1.5),  # side stick
    38: _skin(185, 190, 1, drop=0.5, drop_time=50, overtone=0.5, stick=0.5, snares=1.2),  # acoustic snare
    39: _rattle(1200, 300, 6, strokes=3, gap=11, focus=1.5),  # hand clap
    40: _skin(220, 150, 1, drop=0.9, drop_time=40, overtone=0.4, stick=0.7, snares=1.7),  # electric snare
    41: _tom(78),  # low floor tom
    42: _cymbal(8000, 130, 2),  # closed hi-hat
    43: _tom(93),  # high floor tom
    44: _cymbal(6500, 140, -1),  # pedal hi-hat
    45: _tom(110),  # low tom
    46: _cymbal(7500, 900, -4),  # open hi-hat
    47: _tom(131),  # low-mid tom
    48: _tom(156),  # high-mid tom
    49: _cymbal(4200, 3000, -3, wash=0.7),  # crash cymbal
    50: _tom(185),  # high tom
    51: _cymbal(5600, 2600, -11, wash=0.15),  # ride cymbal
    52: _cymbal(2600, 1900, -3, wash=0.45),  # Chinese cymbal
    53: _bell(1180, 1500, -9, second=2.43, third=3.92),  # ride bell
    54: _rattle(8200, 260, 2, strokes=2, gap=16, focus=5),  # tambourine
    55: _cymbal(5800, 1300, -3, wash=0.7),  # splash cymbal
    56: _bell(545, 420, 1, second=1.48, third=4.44),  # cowbell
    57: _cymbal(3600, 3400, -3, wash=0.6),  # crash cymbal 2
    58: _rattle(2600, 500, -3, strokes=14, gap=32, focus=6),  # vibraslap
    59: _cymbal(4900, 2900, -11, wash=0.2),  # ride cymbal 2
    60: _hand_drum(440, 150),  # high bongo
    61: _hand_drum(330, 190),  # low bongo
    62: _hand_drum(310, 90),  # mute high conga
    63: _hand_drum(294, 340),  # open high conga
    64: _hand_drum(208, 400),  # low conga
    65: _skin(392, 380, 0, drop=0.1, overtone=0.9, stick=1),  # high timbale
    66: _skin(277, 460, 0, drop=0.1, overtone=0.9, stick=1),  # low timbale
    67: _bell(920, 450, -2, second=2.32, third=3.7),  # high agogo
    68: _bell(690, 520, -2, second=2.32, third=3.7),  # low agogo
    69: _rattle(8000, 170, 6, swell=22),  # cabasa
    70: _rattle(6500, 110, 5, swell=9),  # maracas
    71: _rattle(2500, 70, 2, strokes=3, gap=28, focus=60),  # short whistle
    72: _rattle(2100, 90, 0, strokes=13, gap=28, focus=60),  # long whistle
    73: _rattle(3000, 40, -1, strokes=6, gap=11, focus=4),  # short guiro
    74: _rattle(2600, 50, -1, strokes=16, gap=19, focus=4),  # long guiro
    75: _skin(2450, 80, 1),  # claves
    76: _skin(1050, 90, 2, overtone=0.3, stick=0.3),  # high wood block
    77: _skin(780, 110, 2, overtone=0.3, stick=0.3),  # low wood block
    78: _skin(720, 200, 0, drop=-0.4, drop_time=250),  # mute cuica
    79: _skin(300, 450, -1, drop=0.7, drop_time=700),  # open cuica
    80: _bell(4100, 160, -11, second=1.63, third=2.27),  # mute triangle
    81: _bell(4100, 2000, -12, second=1.63, third=2.27),  # open triangle
    82: _rattle(7000, 150, 6, swell=16),  # shaker
}


def drum_for(key: int) -> Drum:
    return KIT.get(key) or _tom(max(30, 440 * 2 ** ((key - 69) / 12)))
