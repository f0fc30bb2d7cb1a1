"""Programs that mix every mark, for any check that has to hold for all music."""

from random import Random

NOTES = ["C", "D2", "[EG]", "r", "^F/2 G/2", "c3", "tuplet(A B c)", "r8", "_E,3/2 D,/2", "detune(A; 50)"]
SIGNS = ['marker("M")', 'words("<dolce>")', 'clef("tenor")', 'clef("treble-8")', "sustain(true)", "sustain(false)"]
AROUND = [
    *(f"{name}({{}})" for name in ["slur", "tenuto", "accent", "staccato", "trill", "mordent", "turn", "strum", "volta", "swing", "reverse"]),
    "fermata({})", "grace(A [Bd]; C {})", "crescendo({}; 40, 90)", "volta({}; D; E2)", "volta({}; times = 3)",
    "(({}) + 3)", 'lyrics({}; "la-la _ li & _ * 1.")', "staff({0} | ({0}) - 12)", 'dynamics({}; "p")',
    '({} | symbols(chords("Am7b5 NC C13#11/E")))', '(score\\chord("G7(odd)") {})', "tempo_ramp(C {}; 60, 90)",
]  # fmt: skip
VOICES = [":clarinet", ":piano", ":horn", ":drums", ":tenor_sax", ":default"]


def _phrase(random, depth):
    if not depth:
        return random.choice(NOTES) if random.random() < 0.85 else f"{random.choice(SIGNS)} C"
    inner = " ".join(_phrase(random, random.randrange(depth)) for _ in range(random.randint(1, 3)))
    return random.choice(AROUND).format(inner)


def program(seed):
    random = Random(seed)
    parts = (f"{voice} C {_phrase(random, 3)} {_phrase(random, 3)}" for voice in random.sample(VOICES, 1 + seed % 3))
    settings = f"L/4 V90 {random.choice(['KD', 'K_E', 'KAm'])} {random.choice(['S4/4', 'S3/4', 'S6/8'])}"
    return f'title("No. {seed}"); composer("A & B"); {settings}; {" | ".join(parts)}'
