"""JavaScript: one ES module, with a class that changes in place and functions on arrays."""

from collections.abc import Iterable

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.operations.changes import UNEQUAL_MOMENTS
from symmoments.codegen.printers import procedures, syntax
from symmoments.codegen.printers.text import Style, camel_case

RESERVED = """arguments await break case catch class const continue debugger default delete do else
enum eval export extends false finally for function if implements import in instanceof interface
let new null package private protected public return static super switch this throw true try
typeof var void while with yield"""

FILE = """\
$header

export const ORDER = $order;

/**
 * $about
 * A method that changes it returns it, and one that throws changes nothing.
 */
export class Moments {
    constructor() {
        $zeros
    }

    /** The state that `toArray` gave. */
    static fromArray(state) {
        if (state?.length !== $size) throw new TypeError("a state is an array of $size numbers");
        const s = new Moments();
        $loads
        return s;
    }

    /** The numbers $fields, to store or to send. */
    toArray() {
        return [$values];
    }

    $public
}

// The same operations on the array of `toArray`. Each leaves its arguments as they are.
export const empty = () => new Moments().toArray();
$on_arrays

$methods

$loops

$helpers"""

SYNTAX = syntax.SYNTAX | {
    "NaN": "NaN",
    "Differ": "$a !== $b",
    "Given": "$a",
    "Variance": "this.var($a)",
    "Unfit": "!($a >= 0 && $a < Infinity)",
    "read weight": "const w = ws ? ws[i] : 1;",
    "doc": "/**",
    **dict.fromkeys(["head changes", "head reads"], "$function($a)"),
    "head makes": "static $function($a)",
    "head helper": "function $function(s, $a)",
    "new": "const s = new Moments();",
    "leave changes": "return this;",
    "leave makes": "return s;",
    "each field zeros": "this.$a = 0;",
    "each field loads": "s.$a = checkNumber(state[$k]);",
    "each field copies": "s.$a = other.$a;",
    "variable": "let $target = $value;",
    "constant": "const $target = $value;",
    "short if": "if ($condition) $body",
    "shown": "$${$a}",
    "refuse": "throw new RangeError(`$message`);",
    "return many": "return [$value];",
    "apply": "$function($holder, $arguments);",
    "empty": "assign(this, new Moments());",
    "copy": "const $a = assign(new Moments(), this);",
    "heavier": """\
const b = assign(new Moments(), other);
if ($a < $b) {
    assign(b, this);
    assign(this, other);
}""",
    "each weight": "for (let i = 0; i < ws.length; i++) {\n    const w = ws[i];\n    $body\n}",
    "blocks": """\
for (let start = 0; start < xs.length; start += BLOCK) {
    $skip
    const end = Math.min(start + BLOCK, xs.length);
    $body
}""",
    "skip": "while (ws && ws[start] === 0) start++;\nif (start === xs.length) break;",
    "sums": "const $a = $function($batch, start, end, $centre);",
    "loop": """\
$doc
function $function($batch, start, end, $centre) {
    $start
    for (let i = start; i < end; i++) {
        $point
    }
    return [$totals];
}""",
    "start total": "let $a = 0;",
    "example empty": 'import { Moments } from "./$name.mjs";\nconst s = new Moments();',
    "example reads": "const v = s.$function($arguments);",
    **dict.fromkeys(["number", "flag", "batch", "weights", "state"], "$a"),
    "m": "...m",
}

# What a method does first with each kind of argument.
CHECKS = {
    "number": "checkNumber($a);",
    "batch": "$a = floats($a);",
    "weights": "if (ws !== null) ws = floats(ws);",
    "state": 'if (!(other instanceof Moments)) throw new TypeError("can merge only a Moments");',
    "m": "m.forEach(checkNumber);",
}

HELPERS = {
    "BLOCK": "const BLOCK = $block; // values taken at a time",
    "assign": "function assign(s, other) {\n    $copies\n    return s;\n}",
    "floats": """\
function floats(values) {
    if (values instanceof Float64Array) return values;
    if (typeof values?.[Symbol.iterator] !== "function") {
        throw new TypeError(`a batch must be an array of numbers, not of type $${typeof values}`);
    }
    const array = Array.isArray(values) || ArrayBuffer.isView(values) ? values : [...values];
    for (let i = 0; i < array.length; i++) checkNumber(array[i]);
    return new Float64Array(array);
}""",
    "checkNumber": """\
// Arithmetic would take null for 0, and join a string to a number. JSON turns NaN into null.
function checkNumber(x) {
    if (typeof x === "number") return x;
    throw new TypeError(`need a number, not the $${typeof x} $${String(x)}`);
}""",
}


class JavaScriptPrinter(procedures.ProcedurePrinter):
    SYNTAX, HELPERS = SYNTAX, HELPERS
    STYLE = Style(indent="  ", is_camel=True)

    def framed(self, procedure: s.Procedure, doc: list[str], body: list[str]) -> str:
        names = () if procedure.kind == "helper" else procedure.parameters
        checks = (self.fill(CHECKS.get(s.KINDS.get(a, "number"), ""), a=a) for a in names)
        return super().framed(procedure, doc, [*filter(None, checks), *body])

    def parameters(self, names: Iterable[str]) -> list[str]:
        return [
            self.say(s.KINDS.get(a, "number"), a=self.cased(a))
            + (f" = {self.say(s.DEFAULTS[a])}" if a in s.DEFAULTS and self.current.doc else "")
            for a in names
        ]

    def refusal(self, refuse: s.Refuse) -> str:
        is_call = refuse.rule == UNEQUAL_MOMENTS  # the wrong number of arguments
        return super().refusal(refuse).replace("Range", "Type" if is_call else "Range")

    def holder(self, name: str) -> str:
        return "s" if name == "state" and self.current.kind == "helper" else super().holder(name)


def source(module: Module) -> str:
    printer, fields = JavaScriptPrinter(module), list(map(camel_case, module.fields))
    return printer.file(
        FILE,
        values=", ".join(f"this.{field}" for field in fields),
        on_arrays="\n".join(map(_on_arrays, printer.contents.public)),
    )


def _on_arrays(procedure: s.Procedure) -> str:
    name, arguments = procedure.name, ", ".join(procedure.parameters)
    parameters = ", ".join(["state", *procedure.parameters])
    call = f"Moments.fromArray(state).{name}({arguments})"
    if name == "merge":
        parameters, call = "a, b", "Moments.fromArray(a).merge(Moments.fromArray(b))"
    elif name == "from_moments":
        parameters, call = "...m", "Moments.fromMoments(...m)"
    function = f"({parameters}) => {call}{'.toArray()' * (procedure.kind != 'reads')};"
    if name == "var":  # a reserved word, except as the name of a method or an export
        return f"export const variance = {function}\nexport {{ variance as var }};"
    return f"export const {name} = {function}"
