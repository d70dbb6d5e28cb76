"""Java 8: one class, whose methods change it in place."""

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers import procedures, syntax
from symmoments.codegen.printers.text import Style

RESERVED = """IllegalArgumentException Math Serializable abstract assert boolean break byte case
catch char class const continue default do double else enum extends false final finally float for
goto if implements import instanceof int interface java long native new null package permits private
protected public record return sealed short static strictfp super switch synchronized this throw
throws transient true try var void volatile while yield"""

FILE = """\
$header

import java.io.Serializable;

/** Moments of a stream, to order $order. A refused call changes nothing. Not thread-safe. */
public final class $type implements Serializable {
    private static final long serialVersionUID = 1L;
    $constants

    // $about
    $declarations

    /** The state of no data. */
    public $type() {}

    /** The state that {@link #toArray} gave. */
    public static $type fromArray(double[] state) {
        if (state.length != $size) {
            throw new IllegalArgumentException("a state has $size numbers, not " + state.length);
        }
        $type s = new $type();
        $loads
        return s;
    }

    /** The numbers $fields, to store or to send. */
    public double[] toArray() {
        return new double[] {$all_fields};
    }

    /** The total weight. */
    public double weight() {
        return weight;
    }

    $functions
}"""

LOOP = """\
$doc
private static double[] $function($batch, int start, int end, $centre) {
    $start
    for (int i = start; i < end; i++) {
        $point
    }
    return new double[] {$totals};
}"""

SYNTAX = syntax.SYNTAX | {
    "flag": "boolean $a",
    "batch": "double[] $a",
    "weights": "double[] $a",
    "state": "$type $a",
    "m": "double... m",
    "NaN": "Double.NaN",
    "Variance": "var($a)",
    "Unfit": "!($a >= 0 && $a <= Double.MAX_VALUE)",
    "read weight": "double w = ws == null ? 1 : ws[i];",
    "doc": "/**",
    "head changes": "public void $function($a)",
    "head reads": "public double $function($a)",
    "head moments": "public double[] moments()",
    "head makes": "public static $type $function($a)",
    "head helper": "private void $function($a)",
    "new": "$type s = new $type();",
    "leave makes": "return s;",
    "each field declarations": "private double $a;",
    "each field loads": "s.$a = state[$k];",
    "each field copies": "$a = other.$a;",
    "shown": '" + $a + "',
    "refuse": 'throw new IllegalArgumentException("$message");',
    "return many": "return new double[] {$value};",
    "empty": "set(new $type());",
    "copy": "$type $a = new $type().set(this);",
    "heavier": "$type b = new $type().set(other);\nif ($a < $b) {\n    b.set(this);\n"
    "    set(other);\n}",
    "each weight": "for (double w : ws) {\n    $body\n}",
    "blocks": """\
for (int start = 0, end; start < xs.length; start = end) {
    $skip
    end = start + Math.min(BLOCK, xs.length - start);
    $body
}""",
    "skip": "if (ws != null && ws[start] <= 0) {\n    end = start + 1;\n    continue;\n}",
    "sums": "double[] $a = $function($batch, start, end, $centre);",
    "loop": LOOP,
    "start total": "double $a = 0;",
    "example empty": "$type s = new $type();",
    "example reads": "double v = s.$function($arguments);",
}

HELPERS = {"set": "private $type set($type other) {\n    $copies\n    return this;\n}"}
BLOCK = "private static final int BLOCK = $block; // values taken at a time"


class JavaPrinter(procedures.ProcedurePrinter):
    SYNTAX, HELPERS, STYLE = SYNTAX, HELPERS, Style(is_camel=True)

    def framed(self, procedure: s.Procedure, doc: list[str], body: list[str]) -> str:
        """An overload stands for a default argument."""
        text, (*given, last) = super().framed(procedure, doc, body), procedure.parameters or [""]
        if last not in s.DEFAULTS:
            return text
        default, result = self.say(s.DEFAULTS[last]), "return " * (procedure.kind == "reads")
        head = self.head(procedure, self.parameters(given))
        call = f"{result}{procedure.name}({', '.join([*given, default])});"
        return f"{text}\n\n/** The same, where {last} is {default}. */\n{head} {{\n    {call}\n}}"

    def refusal(self, refuse: s.Refuse) -> str:
        return super().refusal(refuse).replace('"" + ', "").replace(' + ""', "")

    def field(self, holder: str, name: str) -> str:
        """In the paper's form, a reader's variables have the names of the fields."""
        return super().field(holder, name).removeprefix("this." * (self.module.form != "paper"))


def source(module: Module) -> str:
    printer = JavaPrinter(module)
    block = [printer.fill(BLOCK)] if printer.contents.loops else []
    return printer.file(FILE, type=module.name or module.identifier.title(), constants=block)
