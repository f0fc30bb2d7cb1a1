"""The keyboard that plays a MIDI piano as it is."""

from musikla_core import Bend, Context, Control, Event, Music, MusiklaError, Note, Voice

from .standard import PEDALS, WIDEST_BEND

# Modulation, breath, volume, pan and expression. Other knobs are left for the program to bind.
_PASSED_ON = (1, 2, 7, 10, 11, *PEDALS)
_KEYBOARD = r"""@keyboard {
    [keyboard\PianoKey] hold extend ($key, $vel): strike($key, $vel);
    [keyboard\PitchWheel] ($value): wheel($value);
    for ($control in $controls) { [keyboard\Knob($control)] ($key, $value): turn($key, $value) }
}"""


def piano(context: Context, bend_range: float) -> object:
    if not 0 <= bend_range <= WIDEST_BEND:
        raise MusiklaError(f"the wheel bends from 0 to {WIDEST_BEND} semitones, not {bend_range}")
    #: The voice in which each pedal, or with None the wheel, was last moved.
    voices: dict[int | None, Voice] = {}

    def moved(control: int | None, event: Event, at_rest: Event) -> Music:
        # If the voice has changed while a pedal was down, release the pedal in the old voice too.
        before = voices.get(control, event.voice)
        voices[control] = event.voice
        return Music.from_events([event] if before.name == event.voice.name else [at_rest.replace(voice=before), event])

    def strike(now: Context, pitch: int, velocity: int) -> Note:
        return Note(pitch, velocity, duration=1, voice=now.voice, place=context.place)

    def turn(now: Context, control: int, value: int) -> Music | Event:
        event = Control(control, value, voice=now.voice, place=context.place)
        return moved(control, event, Control(control, 0)) if control in PEDALS else event

    def wheel(now: Context, value: float) -> Music:
        return moved(None, Bend(value * bend_range, voice=now.voice, place=context.place), Bend(0))

    return context.evaluate(_KEYBOARD, "<keyboard\\midi>", strike=strike, turn=turn, wheel=wheel, controls=_PASSED_ON)
