"""What a highlighter colours. The Pygments lexer and the TextMate grammar are both made from these patterns."""

from collections.abc import Iterable
from typing import NamedTuple

from . import jumps, lexer, notes
from .builder import KEY_FLAGS


class Colour(NamedTuple):
    """A kind of token, and what each highlighter calls it."""

    #: It suits both Python's `re` and Oniguruma.
    pattern: str
    pygments: str
    textmate: str


def _any_of(words: Iterable[str]) -> str:
    return rf"(?:{'|'.join(sorted(words))})(?![\w\\])"


_FLAG = _any_of(KEY_FLAGS)
# The rest of the word has to be music too, or `false` would start with the notes f and a.
_ALL_MUSIC = rf"(?=(?:{notes.TOKEN.pattern})*+(?:(?![\w\\])|(?={notes.CALL})))"
_NO_INDEX = r"""(?:(?!\[)|(?=\[\s*[\^_!]*[A-Ga-g][^\]$("\\]*\]))"""
_WORDS = {word for word in lexer.OPERATORS if word.isalpha()}

#: The first that matches counts. Python code is left to each highlighter, as it needs brackets counted.
COLOURS = [
    Colour(r"#.*", "Comment.Single", "comment.line.number-sign"),
    Colour(rf"@keyboard\b(?:\s+{_FLAG})*", "Keyword.Declaration", "keyword.other.keyboard"),
    Colour(rf"\${lexer.NAME}", "Name.Variable", "variable.other"),
    Colour(r"(?<=::)\w[\w\\]*", "Name.Attribute", "variable.other.property"),
    Colour(r"::", "Punctuation", "punctuation.accessor"),
    Colour(rf"""(?<![\w"')\]]):{lexer.NAME}""", "Name.Class", "entity.name.type.voice"),
    Colour(
        rf"(?:(?:ctrl|alt|shift|cmd)[ +]+)*\w+(?=(?: +{_FLAG})*(?: *\([$\w, ;]*\))?:(?!:))",
        "Name.Tag",
        "entity.name.tag",
    ),
    Colour(rf"{lexer.NAME}(?=\s*=(?![=>]))", "Name.Attribute", "variable.parameter"),
    Colour(_any_of(lexer.KEYWORDS | {"using"}), "Keyword", "keyword.control"),
    Colour(rf"{_any_of(jumps.WORDS)}(?!\()", "Keyword", "keyword.control"),
    Colour(_any_of(_WORDS), "Operator.Word", "keyword.operator.word"),
    Colour(r"(?:ref|expr)(?=\s*\$)", "Keyword", "storage.modifier"),
    Colour(_any_of(lexer.CONSTANTS), "Keyword.Constant", "constant.language"),
    Colour(rf"(?<=fun ){lexer.NAME}|{lexer.NAME}(?=\()", "Name.Function", "entity.name.function"),
    Colour(rf"(?=[tTvViIoOsSlLkK]){notes.TOKEN.pattern}{_ALL_MUSIC}", "Keyword.Type", "storage.type.modifier"),
    Colour(rf"{_NO_INDEX}{notes.TOKEN.pattern}{_ALL_MUSIC}", "String.Symbol", "constant.other.note"),
    Colour(r'"(?:[^"\\]|\\.)*+"|' + r"'(?:[^'\\]|\\.)*+'", "String", "string.quoted"),
    Colour(lexer.NAME, "Name", "variable.other.name"),
    Colour(r"[0-9]+(?:\.[0-9]+)?", "Number", "constant.numeric"),
    Colour(r"=>|\.\.|[=!<>]=|(?:\*\*|[-+*/|&])?=|\*\*|[-+*/<>|~]", "Operator", "keyword.operator"),
    Colour(r"@[\[{]|[,;:(){}\[\]]", "Punctuation", "punctuation.other"),
]
