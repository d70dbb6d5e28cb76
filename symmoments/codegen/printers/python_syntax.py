"""The text that the three Python targets share."""

from symmoments.codegen.printers import syntax

FILE = '''\
$header

$$imports

ORDER = $order
STATE_SIZE = $size
$constants

class Moments:
    """A state that changes in place. Its methods are the functions below."""

    def __init__(self, state=None):
        self.state = empty() if state is None else tuple(state)

    $members

$jit
def empty():
    """The state of no data.

    A state is the tuple ($fields).
    No function changes a state. Each returns a new one.
    """
    return ($zeros)

$public

$methods

$helpers

$prelude

$loops'''

SYNTAX = syntax.WITHOUT_SEMICOLONS | {
    "none": "None",
    "true": "True",
    "NaN": "math.nan",
    "sqrt": "_sqrt($a)",
    "Variance": "var(state, $a)",
    "Both": "$a and $b",
    "Either": "$a or $b",
    "Negative": "_is_negative($a)",
    "Given": "$a is not None",
    "Length": "len($a)",
    "Count": "len($a)",
    "Inexact": "_inexact($a, $b)",
    "first": "${array}_block[0]",
    **dict.fromkeys(["variable", "constant", "assign"], "$target = $value"),
    "combine": "",  # it would change a caller's array or object in place
    "if": "if $condition:\n    $body",
    "shown": "{$a}",
    "refuse": 'raise ValueError(f"$message")',
    "return many": "return ($value)",
    "copy": "",
    "heavier": """\
if len(a) != STATE_SIZE or len(b) != STATE_SIZE:
    raise ValueError("both states must be of this module's order and form")
if a[0] < b[0]:
    a, b = b, a""",
    "check weight": "$a = _weight($a)",
    "check factor": '$a = _weight($a, "factor")',
    "series": "",
    **dict.fromkeys(["batch block", "weights block"], "${a}_block"),
    "sums": "$a = $function($batch, $centre)",
    "example empty": "from $name import Moments\ns = Moments()",
    "example reads": "v = s.$function($arguments)",
}

HELPERS = {
    "_weight": """\
def _weight(w, what="weight"):
    w = _number(w)
    if isinstance(w, complex) or getattr(w, "ndim", 0):
        raise TypeError(f"a {what} must be one real number, not {w}")
    if w != w or not 0 <= w < math.inf:
        raise ValueError(f"a {what} must be finite and not negative, not {w}")
    return w""",
    "_inexact": '''\
def _inexact(weight, left):
    """Exact numbers are never taken for rounding."""
    return 0 if isinstance(left, Rational) else float(weight)''',
}

CONSTANTS = {
    "BLOCK": "BLOCK = $block  # values taken at a time",
    "EMPTY_SHARE": "EMPTY_SHARE = 1e-10  # a removal that leaves a greater share leaves some data",
}
# Each line, and the names that it may give.
IMPORTS = (
    ("import math", ["math"]),
    ("from decimal import ", ["Decimal"]),
    ("from numbers import ", ["Rational", "Real"]),
    ("\nimport numpy as np", ["np"]),
    ("from numba import ", ["float64", "njit"]),
)
