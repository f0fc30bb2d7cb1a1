"""The General MIDI drum kit, and rhythms for it."""

_FROM_35 = """
acoustic_bass_drum bass_drum side_stick acoustic_snare hand_clap electric_snare low_floor_tom closed_hi_hat
high_floor_tom pedal_hi_hat low_tom open_hi_hat low_mid_tom high_mid_tom crash_cymbal high_tom ride_cymbal
chinese_cymbal ride_bell tambourine splash_cymbal cowbell crash_cymbal_2 vibraslap ride_cymbal_2 high_bongo low_bongo
mute_high_conga open_high_conga low_conga high_timbale low_timbale high_agogo low_agogo cabasa maracas short_whistle
long_whistle short_guiro long_guiro claves high_wood_block low_wood_block mute_cuica open_cuica mute_triangle
open_triangle
"""
_SHORT_NAMES = {
    "kick": 36, "rim": 37, "rimshot": 37, "snare": 38, "clap": 39, "floor_tom": 41, "hat": 42, "hihat": 42,
    "hi_hat": 42, "closed_hat": 42, "closed_hihat": 42, "pedal_hat": 44, "tom": 45, "open_hat": 46, "open_hihat": 46,
    "mid_tom": 47, "crash": 49, "ride": 51, "china": 52, "splash": 55, "bongo": 60, "conga": 63, "timbale": 65,
    "agogo": 67, "shaker": 70, "whistle": 71, "guiro": 73, "wood_block": 76, "woodblock": 76, "cuica": 79,
    "triangle": 81,
}  # fmt: skip

DRUMS = _SHORT_NAMES | {name: pitch for pitch, name in enumerate(_FROM_35.split(), 35)}


def spread(hits: int, steps: int) -> list[bool]:
    """Hits as far apart as they can be, in the form that Bjorklund's method gives: 5 in 8 is x.xx.xx."""
    front, back, fronts, backs = [True], [False], hits, steps - hits
    while fronts and backs and (backs > 1 or len(front) == 1):
        pairs = min(fronts, backs)
        front, back, fronts, backs = front + back, front if fronts > backs else back, pairs, abs(fronts - backs)
    return front * fronts + back * backs
