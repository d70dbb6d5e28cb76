"""C99: one header, with no allocation, that also compiles as C++."""

import re
import zlib
from collections.abc import Sequence

from sympy import Expr, Symbol, fraction

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers import procedures, syntax
from symmoments.codegen.printers.header import paragraph
from symmoments.codegen.printers.text import occurs
from symmoments.formulas.program import Assign, Program

RESERVED = """auto break case char const continue default do double else enum extern float for goto
if inline int long register restrict return short signed sizeof static struct switch typedef union
unsigned void volatile while"""

FILE = """\
$header
#ifndef $guard
#define $guard
$$includes
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__)
#warning "fast-math makes the moments inaccurate: compile this file without it"
#endif

$constants

$state
$status

$helpers

$methods

$loops

$public
#endif"""

STATE = "typedef struct { $real $all_fields; } ${name}_state;"
ARRAY_STATE = """\
typedef struct { $real v[${NAME}_STATE_SIZE]; } ${name}_state;
enum { $places };"""

LOOP = """\
$doc
static inline void $function($batch, size_t n, $centre, $real *out) {
    $unit
    $real $arrays;
    size_t i = 0;
    for (; n - i >= ${NAME}_LANES; i += ${NAME}_LANES) {
        for (size_t lane = 0; lane < ${NAME}_LANES; lane++) {
            $point
        }
    }
    for (size_t lane = 0; lane < n - i; lane++) {
        $point
    }
    $stores
}"""

SYNTAX = syntax.SYNTAX | {
    "none": "NULL",
    "self": "s",
    "flag": "int $a",
    "batch": "const $real *$a",
    "weights": "const $real *$a",
    "state": "const ${name}_state *$a",
    "m": "const $real m[$count]",
    "NaN": "$nan",
    "sqrt": "sqrt$suffix($a)",
    "Variance": "${name}_var(s, $a)",
    "Unfit": "!($a >= $zero && $a <= ${limits}_MAX)",
    "Count": "($real)n",
    "first": "$array[i]",
    "current": "$array[i + lane]",
    "constant": "const $real $target = $value;",
    "total": "$target[lane] += $value;",
    "short if": "if ($condition) $body",
    "empty": "*s = ${name}_empty;",
    "copy": "${name}_state $a = *s;",
    "heavier": "${name}_state b = *other;\nif ($a < $b) { b = *s; *s = *other; }",
    "blocks": """\
for (size_t i = 0, length; (length = ${name}_next_block($weights_and_n)) > 0; i += length) {
    $body
}""",
    "skip": "",
    "batch block": "$a + i",
    "weights block": "ws ? ws + i : NULL",
    "sums": "$real $a[$length];\n$function($batch, length, $centre, $a);",
    "loop": LOOP,
    "unit": "if (!ws) { $function($batch, n, $centre, out); return; }",
    "example empty": "${name}_state s = {0};",
    "example changes": "$function(&s, $arguments);",
    "example reads": "$real v = $function(&s, $arguments);",
}

HELPERS = {
    "${name}_empty": "static const ${name}_state ${name}_empty = $nothing;",
    "${name}_are_weights": """\
// To count vectorises, and to search does not.
static inline int ${name}_are_weights(const $real *ws, size_t n) {
    size_t good = 0;
    for (size_t i = 0; i < n; i++) good += (size_t)((ws[i] >= $zero) & (ws[i] <= ${limits}_MAX));
    return good == n;
}""",
    "${name}_next_block": """\
#define ${NAME}_BLOCK_LENGTH $block  // values taken at a time

$next_block""",
    "${name}_sum_lanes": """\
#define ${NAME}_LANES $lanes  // separate partial sums, for the compiler to vectorise

static inline $real ${name}_sum_lanes($real *t) {
    for (size_t half = ${NAME}_LANES / 2; half > 0; half /= 2) {
        for (size_t lane = 0; lane < half; lane++) t[lane] += t[half + lane];
    }
    return t[0];
}""",
}

NEXT_BLOCK = """\
// Move *i to the next value that has weight, and return the length of the block that starts there.
static inline size_t ${name}_next_block(const $real *ws, size_t n, size_t *i) {
    while (ws && *i < n && ws[*i] <= $zero) ++*i;
    return n - *i < ${NAME}_BLOCK_LENGTH ? n - *i : ${NAME}_BLOCK_LENGTH;
}"""
NEXT_UNIT_BLOCK = """\
static inline size_t ${name}_next_block(size_t left) {
    return left < ${NAME}_BLOCK_LENGTH ? left : ${NAME}_BLOCK_LENGTH;
}"""

CODES = ("bad_weight", "removed_too_much", "negative_variance")


class CPrinter(procedures.ProcedurePrinter):
    SYNTAX, HELPERS, LANES = SYNTAX, HELPERS, syntax.LANES

    def framed(self, procedure: s.Procedure, doc: list[str], body: list[str]) -> str:
        name, reads = self.module.identifier, procedure.kind == "reads"
        parameters = [f"{'const ' * reads}{name}_state *s", *self.parameters(procedure.parameters)]
        parameters += ["size_t n"] * ("xs" in procedure.parameters)
        result = "$real" if reads else "void"
        if procedure.name == "moments":
            result, parameters = "void", [*parameters, "$real out[$count]"]
            body = body[:-1]
        elif self.can_fail(procedure):
            result, body = f"{name}_status", [*body, self.leave()]
        head = f"static inline {result} {self.function(procedure.name)}({', '.join(parameters)}) {{"
        # The new weight and centre are stored together.
        text = re.sub(r"(?m)^( *s->\S+ = total;)\n *(s->\S+ = \w+;)", r"\1 \2", "\n".join(body))
        return self.fill(f"$doc\n{head}\n    $body\n}}", doc=doc, body=text)

    def can_fail(self, procedure: s.Procedure) -> bool:
        return any(rule.code in CODES for rule in procedure.rules)

    def arguments(self, procedure: s.Procedure) -> list[str]:
        return [*procedure.parameters, *["n"] * ("xs" in procedure.parameters)]

    def loop_words(self, program: Program, point: list[s.Statement]) -> dict[str, object]:
        total = self.function("sum_lanes")
        return {
            "arrays": ", ".join(
                self.fill(f"{t}[${{NAME}}_LANES] = {{0}}") for t in program.outputs
            ),
            "stores": [f"out[{k}] = {total}({t});" for k, t in enumerate(program.outputs)],
        }

    def conditional(self, condition: Expr, body: list[str]) -> str:
        short = f"if ({self.expression(condition)}) {{ {' '.join(body)} }}"
        return (
            short if len(body) == 2 and len(short) <= 92 else super().conditional(condition, body)
        )

    def statement(self, statement: s.Statement, declared: set[Symbol]) -> str:
        if isinstance(statement, s.Refuse) and statement.rule.code not in CODES:
            return ""  # a pointer has no length
        if isinstance(statement, s.If) and statement.condition.func == s.Given:
            return self.fill("if (ws && !${name}_are_weights(ws, n)) return ${NAME}_BAD_WEIGHT;")
        return super().statement(statement, declared)

    def assignment(self, step: Assign, declared: set[Symbol], rest: Sequence[s.Statement]) -> str:
        """A push waits for the last one's centre, and need not wait for a division as well. But
        the reciprocal of a tiny weight overflows."""
        if self.current.name != "push" or not step.target.name.startswith("new_centre"):
            return super().assignment(step, declared, rest)
        move, centre = sorted(step.value.args, key=lambda term: bool(term.is_Symbol))
        first, total = fraction(move)
        if not total.is_Symbol:
            return super().assignment(step, declared, rest)
        offset = step.target.name.replace("new_centre", "offset")
        quotient = f"{total} > DBL_MIN ? {offset} * (1.0 / {total}) : {offset} / {total}"
        values = {
            offset: self.expression(first),
            self.name(step.target): f"{self.name(centre)} + ({quotient})",
        }
        return "\n".join(
            self.say("constant", target=key, value=text) for key, text in values.items()
        )

    def cased(self, name: str) -> str:
        return name.replace("new_centre", "mean")

    def refusal(self, refuse: s.Refuse) -> str:
        return self.fill(f"return ${{NAME}}_{refuse.rule.code.upper()};")

    def results(self, values: Sequence[Expr]) -> str:
        if len(values) == 1:
            return super().results(values)
        stores = [f"out[{k}] = {self.expression(value)};" for k, value in enumerate(values)]
        if s.NAN in values:
            stores[1:] = [self.fill("for (int k = 1; k < $count; k++) out[k] = $nan;")]
        return "\n".join([*stores, "return;"])

    def leave(self) -> str:
        return self.fill("return ${NAME}_OK;") if self.can_fail(self.current) else "return;"

    def applied(self, function: str, holder: str, arguments: str) -> str:
        state = "s" if holder == "state" else f"&{holder}"
        return f"{function}({', '.join(filter(None, [state, arguments]))});"

    def function(self, name: str, private: bool = False) -> str:
        return f"{self.module.identifier}_{name}"

    def field(self, holder: str, name: str) -> str:
        place = self.fill(f"v[${{NAME}}_{name.upper()}]") if self.module.is_default else name
        return f"s->{place}" if holder == "state" else f"{holder}.{place}"

    def number(self, value: int) -> str:
        return self.decimal(f"{value}.0")

    def decimal(self, text: str) -> str:
        return text + "f" * self.module.is_compensated


def source(module: Module) -> str:
    printer, single = CPrinter(module), module.is_compensated
    real, suffix, limits = ("float", "f", "FLT") if single else ("double", "", "DBL")
    name, hosted = module.identifier.upper(), printer.has_root
    zeros = "{{0.0}}" if module.is_default else f"{{{', '.join('0' * len(module.fields))}}}"
    printer.words |= {"real": real, "suffix": suffix, "limits": limits, "nothing": zeros}
    printer.words["nan"] = "(double)" * (not single) + "NAN" if hosted else f"{name}_NAN"
    codes = [code for code in CODES if any(rule.code == code for rule in printer.contents.rules)]
    values = [f"{name}_{code.upper()}" for code in ("ok", *codes)]
    constants = [
        f"#define {name}_ORDER {module.order}",
        f"#define {name}_STATE_SIZE {len(module.fields)}",
    ]
    # Two different headers of one name must clash, and not hide each other.
    variant = "" if module.is_default else f"_{zlib.crc32(repr(module).encode()) % 0x10000:04X}"
    state = printer.fill(
        ARRAY_STATE if module.is_default else STATE,
        places=", ".join(f"{name}_{field.upper()}" for field in module.fields),
    )
    text = printer.file(
        FILE,
        next_block=printer.fill(NEXT_UNIT_BLOCK if module.unweighted else NEXT_BLOCK),
        weights_and_n="n - i" if module.unweighted else "ws, n, &i",
        guard=f"{name}_{module.form.upper()}_{module.order}{variant}_H",
        constants=constants if {"moments", "from_moments"}.intersection(module.chosen) else [],
        state=[
            *printer.comment(paragraph(f"{printer.about_state()} All zero is empty.")),
            *state.split("\n"),
        ],
        status=[f"typedef enum {{ {', '.join(values)} }} {module.identifier}_status;"]
        * bool(codes),
    )
    # Without a root there is no need of <math.h>, which a freestanding compiler lacks.
    nan = f"-({limits}_MAX * {printer.number(2)} * {printer.number(0)})"
    includes = {
        "#include <float.h>\n": f"{limits}_M" in text or occurs(f"{name}_NAN", text),
        "#include <math.h>\n": hosted,
        "#include <stddef.h>\n": occurs("size_t", text),
        f"#define {name}_NAN ({nan})  // with no need of <math.h>\n": occurs(f"{name}_NAN", text),
    }
    return text.replace("$includes\n", "".join(line for line, wanted in includes.items() if wanted))
