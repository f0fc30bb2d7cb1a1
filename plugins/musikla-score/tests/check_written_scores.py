"""Validates the MusicXML that we write: python check_written_scores.py SCHEMA_FOLDER [FILE ...]

Each file, each picture's program in the manual and some generated programs are written as a score and as parts.
"""

import os
import re
import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

from marked_programs import program

from musikla_core import MusiklaError, evaluate, read, save

MANUAL = Path(__file__).parents[3] / "docs/marks.md"
GENERATED, SECONDS = 150, 300


def pieces(files):
    for file in files:
        try:
            yield file.name, read(file)
        except MusiklaError as error:  # other checks say which files have to be read
            print(f"not read: {error.message} ({file.name})")
    for number, code in enumerate(re.findall(r"```musikla\n([^`]*)```", MANUAL.read_text(encoding="utf-8"))):
        yield f"manual-{number}", evaluate(code)
    for seed in range(GENERATED):
        yield f"generated-{seed}", evaluate(program(seed))


def main(schema, *files):
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder:
        for number, (name, music) in enumerate(pieces(files)):
            if next(music.notes(), None):
                save(music, Path(folder, f"{name}.musicxml"), duration=SECONDS, parts=True, transposed=number % 2 == 1)
        written = sorted(Path(folder).iterdir())
        done = subprocess.run(
            ["xmllint", "--nonet", "--noout", "--schema", "musicxml.xsd", *written],
            cwd=schema,
            env=os.environ | {"XML_CATALOG_FILES": "catalog.xml"},
            capture_output=True,
            text=True,
        )
    lines = done.stderr.splitlines()
    valid = sum(line.endswith(" validates") for line in lines)
    print(
        *(line for line in lines if not line.endswith(" validates")), f"{valid} of {len(written)} are valid", sep="\n"
    )
    return done.returncode or valid != len(written)


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))
