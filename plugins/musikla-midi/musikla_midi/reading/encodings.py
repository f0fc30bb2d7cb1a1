"""Guesses the encoding of a few words. General detectors need more text than a track's name has.

Each reading gets a cost in bits: roughly, how surprising it would be as the name of a part or a piece.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial

_ASCII, _IMPOSSIBLE = 4.5, 25
_PUNCTUATION = "\xa0©®°«»·¡¿ªº\xb4\u2013\u2014\u2018\u2019“”„…№€™"
_SYMBOLS = "¼½¾£±µ•§\xd7"
_STRAY_PUNCTUATION = ("“(?!.*”)|\u2018(?!.*\u2019)|^[^“„]*”|(?<!\\S)[\u2013\u2014\u2019…][^ 0-9]", 8)
_LATIN, _SMALL, _CAPITAL = "A-Za-z", "\u0430-\u044f\u0451\u0454\u0456\u0457", "\u0410-\u042f\u0401\u0404\u0406\u0407"
_CYRILLIC = _SMALL + _CAPITAL
_CYRILLIC_VOWELS = "аеиоуыэюяёіїє"
_WIDE = "\u3040-\u9fff\uac00-\ud7a3\uff66-\uff9f"
# The characters of words for instruments, parts and sections, and some of the commonest others.
_USUAL_HAN = (
    "琴鼓笛吉他贝貝斯司弦絃乐樂楽声聲音旋律唱轨軌曲歌号號管奏钢鋼提大中小长長短低高主副伴和合打击擊撃器电電子风風木铜銅"
    "左右手前间間尾后後人男女二胡琵琶古筝箏扬揚笙箫簫唢呐嗩吶竖豎圆圓单單双雙簧萨薩克口铃鈴钟鐘鐘太三味線尺八拍节節部分"
    "第一四五段章序终終引独獨色效効果题題名无無标標作词詞编編调調舞之的我你不是了在有天月花春夏秋冬山水海心爱愛情星夜雨"
    "雪光上下日本国國新红紅白生年行进進小鉄金桜空夢梦"
)
_USUAL_HANGUL = (
    "가간강개거게경계고곡공과관교구국그금기나날내너노는니다단대더데도동되두드들디라람랑래러런럼레렉로루르른를름리린마"
    "만멜면명모목무문물미바반발밤버베별보복봄부북브비사산상색생서선성세션소손솔수스시식신아악안애야어언업없에여연영오"
    "올왼요용우운울원위유율은을음의이인일자작장재저전절정제조종주중즈지진창처첼치카컬코쿠크클키타터테템통튜트파패팬퍼"
    "펫포폰프플피하한합해행현호화후"
)


def _cost(text: str, cost_of: Callable[[str], float], oddities: Sequence[tuple[str, float]]) -> float:
    characters = sum(_ASCII if character.isascii() else cost_of(character) for character in text)
    return characters + sum(cost * len(re.findall(pattern, text)) for pattern, cost in oddities)


def _sign(character: str) -> float:
    if character in _PUNCTUATION or character in _SYMBOLS:
        return 7 if character in _PUNCTUATION else 11
    return 14 if character.isprintable() and character != "\ufffd" else _IMPOSSIBLE


def _latin(text: str, usual: str) -> float:
    def cost_of(character: str) -> float:
        if character.isalpha() and character not in "ªºƒµ\u02c6\u02c7":
            return (5 if character.lower() in usual else 9) + 2 * character.isupper()
        return _sign(character)

    oddities = [
        ("[a-zß-ÿ][À-ÞŒŠŽ]|[À-ÞŒŠŽ]{2}[a-zà-ÿ]", 8),  # a capital inside a word
        ("(?<=[^\0-\x7f])[^\0-\x7f]", 3),
        (f"(?<![{_LATIN}\x80-\uffff])[^\0-\x7f]{{2,}}(?![{_LATIN}\x80-\uffff])", 6),  # a word with no plain letter
        ("(?i)ç[ãõ]|[öü]ß|ää|öö|éé", -5),
        _STRAY_PUNCTUATION,
        ("[^\\W_][@\\[\\\\^_`{|}~](?<=[^\0-\x7f].)|[À-ÿŒŠŽ][©®°·«¡¿]", 6),
    ]
    return _cost(text, cost_of, oddities)


def _cyrillic(text: str) -> float:
    def cost_of(character: str) -> float:
        if re.match(f"[{_CYRILLIC}]", character):
            letter = character.lower()
            usual = 3.5 if letter in "оеаинтсрл" else 5 if letter in "вкмдпубгыяь" else 7.5
            return usual + character.isupper()
        return _sign(character)

    vowels = _CYRILLIC_VOWELS + _CYRILLIC_VOWELS.upper()
    oddities = [
        (f"[{_SMALL}][{_CAPITAL}]|[{_CAPITAL}]{{2}}[{_SMALL}]", 8),
        (f"[{_LATIN}](?=[{_CYRILLIC}])|[{_CYRILLIC}](?=[{_LATIN}©®°·«])|[©®°·»][{_CYRILLIC}]", 8),
        (f"\\b(?:(?![{vowels}])[{_CYRILLIC}]){{2,}}\\b|(?:(?![{vowels}])[{_CYRILLIC}]){{4}}|[{vowels}]{{3}}", 6),
        (f"(?i)(?:\\b|[{vowels}])[ъыь]", 8),
        (f"^(?!.*[{_CYRILLIC}]{{2}})", 6),  # no word at all
        _STRAY_PUNCTUATION,
    ]
    return _cost(text, cost_of, oddities)


def _east_asian(text: str, standard: str, first_level: tuple[bytes, bytes]) -> float:
    """Each national standard has its few thousand commonest characters in one run: the first level."""
    is_japanese = standard == "shift_jis"

    def cost_of(character: str) -> float:
        code = character.encode(standard, "ignore")
        if "\u3040" <= character <= "\u30ff":  # kana
            return 6.5 if is_japanese else 16
        if "\uff61" <= character <= "\uff9f":  # half-width kana, from synthesizers' displays
            return 8 if character >= "\uff66" else 12
        if character in (_USUAL_HANGUL if standard == "euc_kr" else _USUAL_HAN):
            return 8
        if first_level[0] <= code <= first_level[1]:
            return 13 + (standard == "euc_kr")
        if re.match("[\u2010-\u266f\u3000-\u303f\uff01-\uff5e]", character):
            return 11
        return 19 if character.isalpha() else _IMPOSSIBLE

    oddities = [
        (f"[{_LATIN}](?=[{_WIDE}])|[{_WIDE}](?=[a-z])", 5),
        (f"[{_WIDE}][a-z]{{2}}|(?<![\uff61-\uff9f])[\uff61-\uff9f](?![\uff61-\uff9f])", 6),
        ("[\uff66-\uff9f][\u4e00-\u9fff]|[\u4e00-\u9fff][\uff66-\uff9f]", 5),
        # A mark of voicing follows only some kana, and a small or long vowel cannot begin a word.
        ("(?<![\uff73\uff76-\uff84\uff8a-\uff8e])\uff9e|(?<![\uff8a-\uff8e])\uff9f", 8),
        ("(?<![\uff66-\uff9f])[\uff66-\uff70]|(?<![\u3040-\u9fff])[ぁぃぅぇぉっゃゅょァィゥェォッャュョン]", 8),
        ("[\uff73\uff76-\uff84\uff8a-\uff8e][\uff9e\uff9f]|[\uff71-\uff9f]\uff70", -9),
    ]
    return _cost(text, cost_of, oddities)


_japanese = partial(_east_asian, standard="shift_jis", first_level=(b"\x88\x9f", b"\x98\x72"))
#: Each encoding, the cost of its being used at all, and the cost of a text in it.
_ENCODINGS: Sequence[tuple[str, float, Callable[[str], float]]] = (
    ("cp1252", 0, partial(_latin, usual="àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ")),
    ("cp932", 3, _japanese),
    ("cp1251", 4, _cyrillic),
    ("gbk", 4, partial(_east_asian, standard="gb2312", first_level=(b"\xb0\xa1", b"\xd7\xf9"))),
    ("cp950", 5, partial(_east_asian, standard="big5", first_level=(b"\xa4\x40", b"\xc6\x7e"))),
    ("cp949", 5, partial(_east_asian, standard="euc_kr", first_level=(b"\xb0\xa1", b"\xc8\xfe"))),
    ("cp1250", 7, partial(_latin, usual="áäąćčéęěíłńóöőřśšúüůűýźżž")),
    ("euc_jp", 8, _japanese),
    ("koi8_r", 9, _cyrillic),
)
# A reading that costs this much more is an eighth as likely.
_CLOSE_COST = 3


def guess(texts: Sequence[bytes]) -> list[str]:
    """The likeliest encoding, and then any others that are nearly as likely."""
    costs = {
        encoding: prior + sum(cost(text.decode(encoding, "replace")) for text in texts)
        for encoding, prior, cost in _ENCODINGS
    }
    ranked = sorted(costs, key=costs.__getitem__)
    # Of a Chinese character that is not among the usual ones, little is known.
    unknown = set(re.findall("[\u4e00-\u9fff]", b" ".join(texts).decode(ranked[0], "replace"))) - set(_USUAL_HAN)
    limit = costs[ranked[0]] + _CLOSE_COST + 2.5 * min(len(unknown), 3)
    return [encoding for encoding in ranked if costs[encoding] < limit]
