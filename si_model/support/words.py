"""Numbers as people say them, and text that is safe to print."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context


def duration(seconds: float) -> str:
    units = [(86400, "days"), (3600, "h"), (60, "min")]
    size, unit = next(((size, unit) for size, unit in units if seconds >= 2 * size), (1, "s"))
    return f"{rounded(seconds / size)} {unit}"


def kilometres(metres: float) -> str:
    return f"{metres / 1000:{'.0f' if metres >= 1e6 else '.4g'}} km"


def steepness(slope: float) -> str:
    return f"{slope:.2f} ({math.degrees(math.atan(slope)):.0f}°)"


def safe_steepness(limit: float) -> str:
    """A limit on the slope, rounded down."""
    return steepness(math.floor(100 * limit + 1e-9) / 100)


def rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def rounded_down(value: float, digits: int = 3) -> float:
    """The value with so many significant digits, and never above it by more than round-off."""
    return float(Context(digits, ROUND_FLOOR).create_decimal(f"{value:.12g}"))


def rounded_up(value: float, digits: int = 3) -> float:
    return 0 - rounded_down(-value, digits)


def in_a_list(items: Sequence[object]) -> str:
    """Such as "1, 2 and 3"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """Such as "domain 1", or "domains 1 and 3"."""
    return f"{noun}{'s' if len(numbers) > 1 else ''} {in_a_list(numbers)}"


def utf8(text: str) -> str:
    """The text with ? for any byte of a file's name that is not UTF-8."""
    return text.encode(errors="replace").decode()


def printable(text: str) -> str:
    """Text from users' files must not steer the terminal."""
    return "\n".join(map(one_line, text.split("\n")))


def one_line(text: str) -> str:
    """The same, with its line breaks escaped too."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
