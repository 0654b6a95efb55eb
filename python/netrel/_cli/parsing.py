"""What Click lacks: options that take several words, and the types of netrel's values."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import click

from netrel._io.numbers import number_in

_NEGATIVE_NUMBER = re.compile(r"-\d*\.?\d+")


class Variadic(click.Option):
    """Takes the words up to the next option, as in `--terminals A B`, and may be repeated."""

    def __init__(self, flags: list[str], **settings: Any) -> None:
        super().__init__(flags, multiple=True, **settings)


class Command(click.Command):
    """Turns `--terminals A B` into `--terminals=A --terminals=B` before Click sees it."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = {flag for it in self.params if isinstance(it, Variadic) for flag in it.opts}
        spread: list[str] = []
        position = 0
        while position < len(args) and args[position] != "--":
            word, position = args[position], position + 1
            if word not in flags:
                spread.append(word)
                continue
            start = position
            while position < len(args) and not _is_option(args[position]):
                position += 1
            if position == start:
                raise click.UsageError(f"Option {word!r} needs at least one value.", ctx)
            spread += (f"{word}={value}" for value in args[start:position])
        return super().parse_args(ctx, spread + args[position:])


def _is_option(word: str) -> bool:
    is_value = word == "-" or " " in word.partition("=")[0] or _NEGATIVE_NUMBER.fullmatch(word)
    return word.startswith("-") and not is_value


def examples(*lines: str) -> str:
    """For the end of a help text. The `\\b` keeps Click from wrapping the lines."""
    return "\b\nExamples:\n" + "\n".join(f"  {line}" for line in lines)


def number_or_column(text: str) -> Fraction | Decimal | str:
    value = number_in(text)
    if value is None:
        return text
    # A Fraction keeps the digits of 1 - p; a value that will be refused reads better in decimals.
    return value if 0 <= value <= 1 else Decimal(value.numerator) / value.denominator


def probability(text: str) -> Fraction:
    value = number_in(text)
    if value is None or not 0 <= value <= 1:
        raise click.BadParameter(f"{text!r} is not a probability from 0 to 1")
    return value


def named_probability(text: str) -> tuple[str | None, Fraction]:
    name, sign, value = text.rpartition("=")
    return name if sign else None, probability(value)


def size(text: str) -> int:
    match = re.fullmatch(r"(\d{1,30}(?:\.\d+)?) ?(?:([KMGT])I?)?B?", text.upper())
    if match is None:
        raise click.BadParameter(f"{text!r} is not a size such as 500M or 2G")
    return int(float(match[1]) * (1 << 10 * " KMGT".index(match[2] or " ")))


def count(text: str) -> int:
    """Also in the form 1e6."""
    value = number_in(text) if re.fullmatch(r"[\d.]+([eE]\+?\d\d?)?", text) else None
    if value is None or value.denominator != 1:
        raise click.BadParameter(f"{text!r} is not a whole number from 0 up")
    return int(value)


ALL = 1 << 62
"""A limit that nothing reaches."""


def count_or_all(text: str) -> int:
    return ALL if text == "all" else min(count(text), ALL)
