"""Labels that look alike. One node typed in two ways becomes two nodes, and changes the answer."""

import re
from collections.abc import Collection
from unicodedata import combining, normalize

# This matches a whole number with zeros that change nothing, such as 007 or 7.0.
_PADDED_NUMBER = re.compile(r"(-?)0*(\d+?)(?:[.,]0+)?")
# Punctuation is passed over, but not a sign or what parts two numbers, as in -1 and 1-12.
_STRAY_MARKS = re.compile(r"""(?<!\d)[.,;:_"]|[.,;:_"](?!\d)|(?<=[^\W\d])-(?=\w)|^#""")
_PADDING_AFTER_LETTERS = re.compile(r"(?<=[^\W\d])0+(?=\d)")
_PLAIN_MARKS = str.maketrans(
    "\u2018\u2019\u201c\u201d\u2010\u2011\u2013\u2014\u2212", "''\"\"-----"
)


def lookalike_warnings(labels: Collection[object], plural: str) -> list[str]:
    """A warning about the first two of these distinct labels that look alike, or none.

    Labels look alike if they differ only in case, spaces, punctuation, accents, invisible
    characters, or zeros around a whole number. `plural` says what they name.
    """
    if all(type(label) is int for label in labels):
        return []
    first_spelling: dict[str, object] = {}
    for label in labels:
        other = first_spelling.setdefault(_skeleton(str(label)), label)
        if other is not label:
            return [f"{other!a} and {label!a} look alike, but are read as two {plural}"]
    return []


def _skeleton(text: str) -> str:
    text = text.casefold()
    if not (text.isascii() and text.isprintable()):
        letters = normalize("NFKD", text).casefold().translate(_PLAIN_MARKS)
        text = "".join(
            letter
            for before, letter in zip(" " + letters, letters, strict=False)
            # Outside the Latin script, a mark often makes another letter or word.
            if letter.isprintable() and not (combining(letter) and before.isascii())
        )
    if number := _PADDED_NUMBER.fullmatch(text[:100]):
        return number[1] + number[2] + text[100:]
    if not text.isalnum():
        # An apostrophe at the end alone makes another name, as in A'.
        bare = text.strip("'") if text.startswith("'") else text
        text = _STRAY_MARKS.sub("", bare.replace(" ", "")) or text
    return _PADDING_AFTER_LETTERS.sub("", text) if "0" in text else text
