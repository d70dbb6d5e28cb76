"""The exact number that a float constant stands for."""

from decimal import Decimal
from fractions import Fraction


def as_typed(constant: float) -> Fraction:
    """The shortest decimal that gives this float, so that 0.1 is one tenth."""
    binary = Fraction(constant)
    # A float of few bits, such as 2.0**-60, is exact already, though its decimal is cut short.
    lowest_bit = binary.numerator & -binary.numerator
    if abs(binary.numerator) < lowest_bit << 24:
        return binary
    return Fraction(repr(constant))


def rounded_from(constant: float) -> Fraction | None:
    """The simple fraction of which this float is a rounding, as 0.3333 is of 1/3."""
    typed, decimal = as_typed(constant), Decimal(repr(constant)).normalize()
    places = -int(decimal.as_tuple().exponent)
    digits = min(len(decimal.as_tuple().digits), places)
    if digits < 4 or typed == constant:
        return None
    # With a denominator of a third of the digits, an agreement in all of them is no accident.
    fraction = typed.limit_denominator(int(10 ** (digits / 3)))
    last_place = Fraction(1, 10**places)
    return fraction if 0 < abs(fraction - typed) < max(last_place, abs(typed) / 10**15) else None
