"""Java 8: one class, whose methods change it in place."""

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers import procedures
from symmoments.codegen.printers.text import block_comment, camel_case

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

    $public

    $methods

    $helpers

    $loops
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

SYNTAX = procedures.SYNTAX | {
    "self": "this",
    "number": "double $a",
    "flag": "boolean $a",
    "batch": "double[] $a",
    "weights": "double[] $a",
    "state": "$type $a",
    "m": "double... m",
    "NaN": "Double.NaN",
    "sqrt": "Math.sqrt($a)",
    "Variance": "var($a)",
    "Unfit": "!($a >= 0 && $a <= Double.MAX_VALUE)",
    "weight": "ws == null ? 1 : ws[i]",
    "shown": '" + $a + "',
    "refuse": 'throw new IllegalArgumentException("$message");',
    "return many": "return new double[] {$value};",
    "empty": "set(new $type());",
    "copy": "$type $a = new $type().set(this);",
    "heavier": """\
$type b = new $type().set(other);
if ($a < $b) {
    b.set(this);
    set(other);
}""",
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
    "example changes": "s.$function($arguments);",
    "example reads": "double v = s.$function($arguments);",
}

HELPERS = {"set": "private $type set($type other) {\n    $copies\n    return this;\n}"}


class JavaPrinter(procedures.ProcedurePrinter):
    SYNTAX, HELPERS = SYNTAX, HELPERS

    def framed(self, procedure: s.Procedure, doc: list[str], body: list[str]) -> str:
        kind, names, function = procedure.kind, procedure.parameters, self.cased(procedure.name)
        number = "double[]" if procedure.name == "moments" else "double"
        result = {"reads": number, "makes": "static $type"}.get(kind, "void")
        if kind == "makes":
            body = [self.fill("$type s = new $type();"), *body, "return s;"]
        head = f"{'private' if kind == 'helper' else 'public'} {result} {function}"
        text = f"$doc\n{head}({', '.join(self.parameters(names))}) {{\n    $body\n}}"
        if names and names[-1] in s.DEFAULTS:  # an overload stands for the default
            *given, last = names
            default = self.say(s.DEFAULTS[last])
            call = f"{'return ' * (kind == 'reads')}{function}({', '.join([*given, default])});"
            text += f"\n\n/** The same, where {last} is {default}. */"
            text += f"\n{head}({', '.join(self.parameters(given))}) {{\n    {call}\n}}"
        return self.fill(text, doc=doc if kind == "helper" else block_comment(doc), body=body)

    def refusal(self, refuse: s.Refuse) -> str:
        return super().refusal(refuse).replace('"" + ', "").replace(' + ""', "")

    def leave(self) -> str:
        return "return s;" if self.current.kind == "makes" else "return;"

    def applied(self, function: str, holder: str, arguments: str) -> str:
        return super().applied(function, holder, arguments).removeprefix("this.")

    def field(self, holder: str, name: str) -> str:
        """In the paper's form a reader's variables have the names of the fields."""
        text = super().field(holder, name)
        return text if self.module.form == "paper" else text.removeprefix("this.")

    def cased(self, name: str) -> str:
        return camel_case(name)


def source(module: Module) -> str:
    printer, fields = JavaPrinter(module), list(map(camel_case, module.fields))
    block = f"private static final int BLOCK = {printer.words['block']}; // values taken at a time"
    return printer.file(
        FILE,
        type=module.name or module.identifier.title(),
        constants=[block] if printer.contents.loops else [],
        about=printer.about_state(),
        declarations=[f"private double {field};" for field in fields],
        loads=[f"s.{field} = state[{k}];" for k, field in enumerate(fields)],
        copies=[f"{field} = other.{field};" for field in fields],
    )
