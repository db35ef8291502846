"""Values as they are shown to people, in a terminal, a spreadsheet, a plot or a paper."""

from decimal import ROUND_DOWN, Context

ESTIMATE_NOTE = "The spectrum is an estimate, so leave a safety margin on the step."


def round_down(dt: float, digits: int = 6) -> float:
    """People copy a step that they see, and one that is rounded up is unstable."""
    return float(Context(prec=digits, rounding=ROUND_DOWN).create_decimal(repr(float(dt))))


def printable(text: str) -> str:
    """Imported text must not steer a terminal, or end a comment's line."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def spreadsheet_text(text: str) -> str:
    """Text that no spreadsheet takes for a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
