"""Guess the code page of a file that is neither UTF-8 nor Western, so that a message can name it."""

import re

_COMMON_LETTERS = {
    "cp1256": "اليمونرتبةدسعكهحفقأطخصشج",
    "cp1251": "оеаинтсрвлкмдпуяыгзбьч",
    "cp1253": "αοιετσνηυρπκμλςίόάέγ",
    "cp1255": "יוהלמאתרבשנדםעקכחפ",
    "cp874": "านรอกเงมยลวดทสตะปบคัีิ่้ึื",
    "cp932": "のにはをたがでてとしイカタコスルメン日年月漁獲量港数船魚計合名種県市努力",
    "gbk": "的日期年月渔获量港口数船鱼计合名种省市产捕捞吨山东海鱿章",
    "big5": "的日期年月漁獲量港口數船魚計合名種縣市產捕撈噸高雄魷章",
    "cp949": "이의가에는을년월일어획량항구수선계합명종부산오징문날짜",
}
"""The letters that are commonest in each script, or in a fisheries table that is written in it."""
_DOS_AND_MAC = ("cp850", "mac_roman")
_WESTERN_ACCENTS = "éèêàáâãçíîóôõúñ"
_SAMPLE_BYTES = 100_000


def likely_code_page(content: bytes) -> tuple[str, str] | None:
    """The code page in which most of the bytes beyond ASCII are common letters, and a word as it reads there."""
    first = re.search(rb"[\x80-\xff]", content)
    start = content.rfind(b"\n", 0, first.start()) + 1 if first else 0
    sample = content[start : start + _SAMPLE_BYTES]
    as_utf8 = re.sub(r"[\0-\x7f]", "", sample.decode("utf-8", "replace"))
    if 4 * as_utf8.count("\ufffd") <= len(as_utf8):
        return None
    candidates = _COMMON_LETTERS | dict.fromkeys(_DOS_AND_MAC, _WESTERN_ACCENTS)
    shares = {
        page: _share_common(sample.decode(page, "replace"), common) for page, common in candidates.items()
    }
    best = max(shares, key=shares.__getitem__)
    word = re.search(r"[^\W\d_]*[^\0-\x7f]+[^\W\d_]*", sample.decode(best, "replace"))
    return (best, word[0][:30]) if word and shares[best] >= 0.3 else None


def _share_common(text: str, common: str) -> float:
    """Words in another script are not mixed with Latin letters, and words with accents are."""
    words = re.findall(r"[A-Za-z\x80-\U0010ffff]*[^\0-\x7f][A-Za-z\x80-\U0010ffff]*", text[:5000])
    letters = sum(not letter.isascii() for word in words for letter in word)
    hits = 0.0
    for word in words:
        latin = sum(letter.isascii() for letter in word)
        if (2 * latin >= len(word)) if common == _WESTERN_ACCENTS else not latin:
            # Capitals in the middle of a word are a sign of the wrong page.
            weight = 1.0 if word[1:] == word[1:].lower() else 0.8 if word.isupper() else 0.0
            hits += weight * sum(letter in common for letter in word.lower())
    return hits / max(letters, 1)
