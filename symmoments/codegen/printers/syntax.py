"""The syntax that most languages share with C, Java or JavaScript. A target overrides the rest.

`$word` is filled in, and `$a` and `$b` are arguments. An indent is four spaces. A template that is
empty prints nothing.
"""

# A block and its weights stay in the first-level cache between its two passes. Each lane keeps
# partial sums of its own, so vectorising the lanes reorders no addition. With 16 or fewer, GCC
# unrolls them first and then vectorises badly.
BLOCK, LANES = 2048, 32
# With no lanes there is one partial sum, and its rounding grows with its length.
SERIAL_BLOCK = 128

SYNTAX = {
    # Words.
    "doc": "//",
    "self": "this",
    "none": "null",
    "1": "1",
    "0": "0",
    "true": "true",
    # Parameters.
    "number": "$real $a",
    # Values and conditions.
    "Below": "$a < $b",
    "AtMost": "$a <= $b",
    "Differ": "$a != $b",
    "Both": "$a && $b",
    "Either": "$a || $b",
    "Negative": "$a < $zero",
    "Given": "$a != $none",
    "Length": "$a.length",
    "Count": "$a.length",
    "Inexact": "$a",
    "sqrt": "Math.sqrt($a)",
    "field": "$holder.$field",
    "element": "$array[$index]",
    "first": "$array[start]",
    "current": "$array[i]",
    "batch block": "$a",
    "weights block": "$a",
    # Statements.
    "variable": "$real $target = $value;",
    "constant": "$real $target = $value;",
    "assign": "$target = $value;",
    "combine": "$target $sign= $value;",
    "total": "$target += $value;",
    "if": "if ($condition) {\n    $body\n}",
    "short if": "",
    "return": "return $value;",
    "leave": "return;",
    "apply": "$holder.$function($arguments);",
    "read weight": "",
    "start total": "",
    "example changes": "s.$function($arguments);",
}

WITHOUT_SEMICOLONS = {key: text.removesuffix(";") for key, text in SYNTAX.items()}
