"""What reading and writing MusicXML have to agree on."""

from fractions import Fraction

_NAMES = "maxima long breve whole half quarter eighth 16th 32nd 64th 128th 256th 512th 1024th"
#: In whole notes.
NOTE_VALUES = {name: Fraction(8, 2**halvings) for halvings, name in enumerate(_NAMES.split())}
#: MusicXML gives loudness as a percentage of this velocity.
FORTE = 90
DRUM_CHANNEL = 10
#: The share of a beat that its first eighth takes, with no swing.
STRAIGHT = Fraction(1, 2)
