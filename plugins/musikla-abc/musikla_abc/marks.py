"""ABC's names for Musikla's marks and clefs."""

#: The decoration that is written for each mark.
DECORATIONS = {
    "staccato": "staccato",
    "staccatissimo": "wedge",
    "tenuto": "tenuto",
    "accent": "accent",
    "marcato": "marcato",
    "fermata": "fermata",
    "trill": "trill",
    "mordent": "mordent",
    "inverted_mordent": "pralltriller",
    "turn": "turn",
    "inverted_turn": "invertedturn",
    "strum": "arpeggio",
}
DYNAMICS = {"ppp": 16, "pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127}
SFORZANDI = ("sf", "sfz", "sffz", "fz", "rf", "rfz", "sfp", "fp")
ACCENTS = ("accent", "marcato", "sforzando")
DOTS = ("staccato", "staccatissimo")
#: Each with the fewest notes that it has.
ORNAMENTS = {"trill": 2, "mordent": 3, "inverted_mordent": 3, "turn": 4, "inverted_turn": 4}
HAIRPINS = {"crescendo": "<", "diminuendo": ">"}
#: The clefs that ABC calls by the line that they stand on.
CLEFS = {"soprano": "alto1", "mezzo-soprano": "alto2", "baritone": "bass3", "percussion": "perc"}
#: As a syllable: the one before is held over this note.
HOLD = "_"


def verse_mark(verse: int) -> str:
    return "lyric" if verse == 1 else f"lyric{verse}"
