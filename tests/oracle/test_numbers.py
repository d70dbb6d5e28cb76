"""Numbers whose exact ratio would never be found are refused."""

from decimal import Decimal

import mpmath
import pytest

from symmoments.errors import InputError
from symmoments.oracle.numbers import ratio


@pytest.mark.parametrize("kind", [Decimal, mpmath.mpf])
def test_a_huge_exponent_is_refused_at_once(kind):
    assert ratio(kind("0.5")) == (1, 2)
    for text in ("1e999999999", "1e-999999999"):
        with pytest.raises(InputError, match="exponent within"):
            ratio(kind(text))
