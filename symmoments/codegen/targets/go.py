"""Go: one file, as `gofmt` would leave it."""

from sympy import Expr

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers import procedures
from symmoments.codegen.printers.gofmt import spaced
from symmoments.codegen.printers.header import paragraph
from symmoments.codegen.printers.text import Style, camel_case

RESERVED = """break case chan const continue default defer else fallthrough for func go goto if
import init interface map package range return select struct switch type var"""

FILE = """\
$header

// Package $name keeps the moments of a stream, to order $order.
package $name

$$imports

$errors

// Moments is the state of some data, and its zero value is that of none. A call that returns an
// error changes nothing.
// $about
type Moments struct {
    $declarations float64
}

$public

$methods

$helpers

$loops"""

SYNTAX = procedures.SYNTAX | {
    "none": "nil",
    "self": "s",
    "number": "$a float64",
    "flag": "$a bool",
    "batch": "$a []float64",
    "weights": "$a []float64",
    "state": "$a *Moments",
    "m": "m [$count]float64",
    "NaN": "math.NaN()",
    "sqrt": "math.Sqrt($a)",
    "Variance": "s.Var($a)",
    "Unfit": "!($a >= 0 && $a <= math.MaxFloat64)",
    "Length": "len($a)",
    "Count": "float64(len($a))",
    "weight": "weightAt(ws, i)",
    "variable": "$target := $value",
    "constant": "$target := $value",
    "assign": "$target = $value",
    "combine": "$target $sign= $value",
    "total": "$target += $value",
    "if": "if $condition {\n    $body\n}",
    "return": "return $value",
    "return many": "return [$count]float64{$value}",
    "apply": "$holder.$function($arguments)",
    "empty": "*s = Moments{}",
    "copy": "$a := *s",
    "heavier": "b := *other\nif $a < $b {\n    *s, b = b, *s\n}",
    "each weight": "for _, w := range ws {\n    $body\n}",
    "blocks": """\
for start, end := 0, 0; start < len(xs); start = end {
    $skip
    if end = start + block; end > len(xs) {
        end = len(xs)
    }
    $body
}""",
    "skip": "if ws != nil && ws[start] <= 0 {\n    end = start + 1\n    continue\n}",
    "sums": "$a := $function($batch, start, end, $centre)",
    "loop": """\
$doc
func $function($batch, start, end int, $centre) [$length]float64 {
    var $totals float64
    for i := start; i < end; i++ {
        $point
    }
    return [$length]float64{$totals}
}""",
    "start total": "",
    "example empty": "var s $name.Moments",
    "example refusing": "err := s.$function($arguments)",
    "example changes": "s.$function($arguments)",
    "example reads": "v := s.$function($arguments)",
}

MESSAGES = {
    "bad_weight": "a weight or factor is negative or not finite",
    "removed_too_much": "more weight is removed than there is",
    "negative_variance": "a variance is negative",
    "unequal_lengths": "the slices have different lengths",
}

HELPERS = {
    "block": "const block = $block // values taken at a time",
    "weightAt": """\
func weightAt(ws []float64, i int) float64 {
    if ws == nil {
        return 1
    }
    return ws[i]
}""",
}


class GoPrinter(procedures.ProcedurePrinter):
    SYNTAX, HELPERS = SYNTAX, HELPERS
    STYLE = Style(indent="\t", breaks="at commas")
    has_fixed_arrays = True

    def framed(self, procedure: s.Procedure, doc: list[str], body: list[str]) -> str:
        own, result = "(s *Moments) ", ""
        if procedure.kind == "reads":
            result = "[$count]float64 " if procedure.name == "moments" else "float64 "
        elif procedure.kind == "makes":
            own, result, body = "", "(Moments, error) ", ["var s Moments", *body, self.leave()]
        elif procedure.rules:
            result, body = "error ", [*body, self.leave()]
        function = self.function(procedure.name, procedure.kind == "helper")
        head = f"func {own}{function}({', '.join(self.parameters(procedure.parameters))}) {result}"
        return self.fill(f"$doc\n{head}{{\n    $body\n}}", doc=doc, body=body)

    def documented(self, procedure: s.Procedure) -> list[str]:
        """A comment starts with the name that it describes."""
        verb, rest = self.fill(procedure.doc).split(" ", 1)
        verb = {"Multiply": "multiplies"}.get(verb, f"{verb.lower()}s")
        if procedure.kind == "reads":
            verb = "returns the"
        name = self.function(procedure.name, procedure.kind == "helper")
        return self.comment(paragraph(f"{name} {verb} {rest}"))

    def refusal(self, refuse: s.Refuse) -> str:
        shown, values = " and ".join(["%v"] * len(refuse.values)), self.listed(refuse.values)
        error = f'fmt.Errorf("%w: {shown}", {_error(refuse.rule.code)}, {values})'
        return f"return {'s, ' * (self.current.kind == 'makes')}{error}"

    def leave(self) -> str:
        if self.current.kind == "makes":
            return "return s, nil"
        return "return nil" if self.current.rules else "return"

    def conditional(self, condition: Expr, body: list[str]) -> str:
        return self.say("if", condition=spaced(self.expression(condition)), body=body)

    def say(self, key: str, **words: object) -> str:
        for word in ("value", "arguments"):
            if word in words:
                words[word] = spaced(str(words[word]))
        return super().say(key, **words)

    def field(self, holder: str, name: str) -> str:
        return super().field(holder, _exported(name))

    def cased(self, name: str) -> str:
        return camel_case(name)

    def function(self, name: str, private: bool = False) -> str:
        return camel_case(name if private else f"_{name}")


def source(module: Module) -> str:
    printer = GoPrinter(module)
    codes = dict.fromkeys(rule.code for rule in printer.contents.rules)
    errors = [f'var {_error(code)} = errors.New("{MESSAGES[code]}")' for code in codes]
    text = printer.file(
        FILE,
        errors=["// A call's error wraps one of these, for errors.Is.", *errors] if errors else [],
        about=printer.about_state(),
        declarations=", ".join(map(_exported, module.fields)),
    )
    code = text.partition("$imports")[2]
    packages = [f'\t"{name}"\n' for name in ("errors", "fmt", "math") if f"{name}." in code]
    return text.replace("$imports\n\n", f"import (\n{''.join(packages)})\n\n" * bool(packages))


def _exported(field: str) -> str:
    """A field cannot have the name of a method."""
    return camel_case("_centre" if field == "mean" else f"_{field}")


def _error(code: str) -> str:
    return camel_case(f"Err_{code}")
