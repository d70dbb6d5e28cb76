"""C99: one header, with no allocation, that also compiles as C++."""

from collections.abc import Collection, Sequence

from sympy import Symbol

from symmoments.codegen.module import RULES, Module
from symmoments.codegen.printers.infix import filled
from symmoments.codegen.printers.procedures import FAST_MATH, ProcedurePrinter, Scope
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Call, Program, Record

RESERVED = """auto break case char const continue default do double else enum extern float for goto
if inline int long register restrict return short signed sizeof static struct switch typedef union
unsigned void volatile while"""

EXAMPLE = """\
Example:
  ${name}_state s = {0}; double out[${NAME}_ORDER + 1];
  ${name}_update(&s, xs, NULL, n);
  ${name}_moments(&s, out);  // $results"""

FILE = """\
$header

#ifndef $guard
#define $guard

#include <float.h>
#include <math.h>
#include <stddef.h>

#ifdef __FAST_MATH__
#warning "fast-math makes the moments inaccurate: compile this file without it"
#endif

#define ${NAME}_ORDER $order
#define ${NAME}_STATE_SIZE $size

// What the functions return. After an error the state is as it was.
typedef enum {
    ${NAME}_OK = 0,
    ${NAME}_BAD_WEIGHT,  // negative, infinite or NaN
    ${NAME}_REMOVED_TOO_MUCH,
    ${NAME}_NEGATIVE_VARIANCE
} ${name}_status;

// The doubles $fields. A zeroed state is empty. To save it, or to
// reduce it over MPI, treat it as ${NAME}_STATE_SIZE doubles.
typedef struct {
    double v[${NAME}_STATE_SIZE];
} ${name}_state;

// Add the value x, with weight w.
static inline ${name}_status ${name}_push(${name}_state *s, double x, double w);

// Add n values. With ws NULL, each has weight 1. This is much faster than pushing them.
static inline ${name}_status ${name}_update(
    ${name}_state *s, const double *xs, const double *ws, size_t n);

// Add the data of another state.
static inline void ${name}_merge(${name}_state *into, const ${name}_state *other);

// Take out n values that were added before. Digits are lost if they dominated the state.
static inline ${name}_status ${name}_remove(
    ${name}_state *s, const double *xs, const double *ws, size_t n);

// Write $results, where Mk is the weighted mean of (x - mean)^k.
// All but the weight are NaN if there is no data.
static inline void ${name}_moments(const ${name}_state *s, double out[$count]);

// Set the state from $results, when the data is gone.
static inline ${name}_status ${name}_from_moments(${name}_state *s, const double m[$count]);

// ---- The implementation ----

#define ${NAME}_BLOCK_LENGTH $block  // values taken at a time
#define ${NAME}_LANES $lanes  // separate partial sums, for the compiler to vectorise

static inline double ${name}_sum_lanes(double *t) {
    for (size_t half = ${NAME}_LANES / 2; half > 0; half /= 2) {
        for (size_t lane = 0; lane < half; lane++) t[lane] += t[half + lane];
    }
    return t[0];
}

$proved

static inline int ${name}_are_weights(const double *ws, size_t n) {
    size_t good = 0;
    for (size_t i = 0; i < n; i++) good += (size_t)((ws[i] >= 0.0) & (ws[i] <= DBL_MAX));
    return good == n;
}

// Move *i to the next value that has weight, and return the length of the block that starts there.
static inline size_t ${name}_next_block(const double *ws, size_t n, size_t *i) {
    while (ws && *i < n && ws[*i] <= 0.0) ++*i;
    return n - *i < ${NAME}_BLOCK_LENGTH ? n - *i : ${NAME}_BLOCK_LENGTH;
}

// Become empty, with this centre. To start from the first value keeps constant data exact.
static inline void ${name}_start(${name}_state *s, double centre) {
    for (size_t k = 0; k < ${NAME}_STATE_SIZE; k++) s->v[k] = 0.0;
    s->v[1] = centre;
}

static inline ${name}_status ${name}_push(${name}_state *s, double x, double w) {
    if (!(w >= 0.0 && w <= DBL_MAX)) return ${NAME}_BAD_WEIGHT;
    if (w <= 0.0) return ${NAME}_OK;
    if (s->v[0] <= 0.0) ${name}_start(s, x);
    ${name}_proved_push(s->v, x, w, s->v);
    return ${NAME}_OK;
}

static inline ${name}_status ${name}_update(
    ${name}_state *s, const double *xs, const double *ws, size_t n) {
    if (ws && !${name}_are_weights(ws, n)) return ${NAME}_BAD_WEIGHT;
    for (size_t i = 0, length; (length = ${name}_next_block(ws, n, &i)) > 0; i += length) {
        if (s->v[0] <= 0.0) ${name}_start(s, xs[i]);
        ${name}_proved_update(xs + i, ws ? ws + i : NULL, length, s->v, s->v);
    }
    return ${NAME}_OK;
}

static inline void ${name}_merge(${name}_state *into, const ${name}_state *other) {
    // The new mean is most accurate as a correction to that of the heavier side.
    const ${name}_state *heavy = into->v[0] < other->v[0] ? other : into;
    const ${name}_state *light = heavy == into ? other : into;
    if (light->v[0] <= 0.0) {
        *into = *heavy;
    } else {
        ${name}_proved_merge(heavy->v, light->v, into->v);
    }
}

static inline ${name}_status ${name}_remove(
    ${name}_state *s, const double *xs, const double *ws, size_t n) {
    const double rounding = $empty_share * s->v[0];  // a smaller remainder is no weight at all
    double left = s->v[0], sums[2];
    if (ws && !${name}_are_weights(ws, n)) return ${NAME}_BAD_WEIGHT;
    for (size_t i = 0, length; (length = ${name}_next_block(ws, n, &i)) > 0; i += length) {
        ${name}_proved_first_sums(xs + i, ws ? ws + i : NULL, length, s->v[1], sums);
        left -= sums[0];
    }
    if (left < -rounding) return ${NAME}_REMOVED_TOO_MUCH;
    if (left <= rounding) {
        ${name}_start(s, 0.0);
        return ${NAME}_OK;
    }
    for (size_t i = 0, length; (length = ${name}_next_block(ws, n, &i)) > 0; i += length) {
        ${name}_proved_remove(xs + i, ws ? ws + i : NULL, length, s->v, s->v);
    }
    return ${NAME}_OK;
}

static inline void ${name}_moments(const ${name}_state *s, double out[$count]) {
    if (s->v[0] <= 0.0) {
        out[0] = 0.0;
        for (size_t k = 1; k <= ${NAME}_ORDER; k++) out[k] = (double)NAN;
    } else {
        ${name}_proved_moments(s->v, out);
    }
}

static inline ${name}_status ${name}_from_moments(${name}_state *s, const double m[$count]) {
    if (!${name}_are_weights(m, 1)) return ${NAME}_BAD_WEIGHT;
    if (m[2] < 0.0) return ${NAME}_NEGATIVE_VARIANCE;
    if (m[0] <= 0.0) {
        ${name}_start(s, 0.0);
    } else {
        $from_moments
    }
    return ${NAME}_OK;
}

#endif  // $guard
"""

FUNCTION = """\
$head
    $body
}"""

LOOP = """\
$start
size_t i = 0;
for (; n - i >= $LANES; i += $LANES) {
    for (size_t lane = 0; lane < $LANES; lane++) {
        $point
    }
}
for (size_t lane = 0; lane < n - i; lane++) {
    $point
}"""


class CPrinter(ProcedurePrinter):
    CONSTANT, VARIABLE = "const double ", "double "

    def function(self, program: Program) -> str:
        return f"{self.module.identifier}_{super().function(program)}"

    def framed(self, program: Program, body: list[str], scope: Scope) -> str:
        parameters = [f"const double *{symbol}s" for symbol in program.batch]
        parameters += ["size_t n"] if program.batch else []
        for item in program.inputs:
            kind = "const double *" if isinstance(item, Record) else "double "
            parameters.append(kind + item.name)
        if program.callees:
            body = [f"double result[{max(len(c.outputs) for c in program.callees)}];", *body]
        for k, symbol in enumerate(program.outputs):
            value = f"{self.module.identifier}_sum_lanes({symbol})" if program.point else symbol
            body.append(f"out[{k}] = {value};")
        head = f"static inline void {self.function(program)}("
        listed = f"{', '.join(parameters)}, double *out) {{"
        gap = "" if len(self.broken(head + listed)) == 1 else "\n    "
        return filled(FUNCTION, head=head + gap + listed, body=body)

    def loop(self, program: Program, point: list[str]) -> list[str]:
        lanes, centre = f"{self.module.identifier.upper()}_LANES", self.names(program.symbols)
        start = [f"double {total}[{lanes}] = {{0.0}};" for total in program.outputs]
        read = ["const double x = xs[i + lane];"]
        if W in program.point:
            unit = f"    {self.function(program)}_unit(xs, n, {centre}, out);"
            start = ["if (!ws) {", unit, "    return;", "}", *start]
            read = [
                "const double w = ws[i + lane], value = xs[i + lane];",
                f"const double x = w > 0.0 ? value : {centre};  // drops a NaN of weight zero",
            ]
        return filled(LOOP, start=start, point=read + point, LANES=lanes).split("\n")

    def call(self, step: Call, needed: Collection[Symbol], scope: Scope) -> list[str]:
        arguments = ("xs, ws, n, " if step.program.batch else "") + self.names(step.arguments)
        call = f"{self.function(step.program)}({arguments}, result);"
        return [call, *self.unpacked(step.targets, "result", needed, scope)]

    def unpacked(
        self, targets: Sequence[Symbol], array: str, needed: Collection[Symbol], scope: Scope
    ) -> list[str]:
        return [
            f"{self.declaration([symbol], scope)}{symbol} = {array}[{k}];"
            for k, symbol in enumerate(targets)
            if symbol in needed
        ]


def source(module: Module) -> str:
    name, count = module.identifier, module.order + 1
    printer = CPrinter(module)
    spread = ", ".join(f"m[{k}]" for k in range(count))
    return printer.file(
        FILE,
        EXAMPLE,
        RULES,
        FAST_MATH.format(flags="-ffast-math, -Ofast, /fp:fast"),
        NAME=name.upper(),
        # Two different headers of one name must clash, and not hide each other.
        guard=f"{name}_{module.form}_{module.order}_H".upper(),
        count=count,
        from_moments=printer.broken(f"{name}_proved_from_moments({spread}, s->v);"),
    )
