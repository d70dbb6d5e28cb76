"""Go: one file, as `gofmt` would leave it."""

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers import procedures, syntax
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

// Moments is empty at first. A call that returns an error changes nothing.
// $about
type Moments struct {
    $declarations
}

$functions"""

SYNTAX = syntax.WITHOUT_SEMICOLONS | {
    "none": "nil",
    "self": "s",
    "number": "$a float64",
    "flag": "$a bool",
    **dict.fromkeys(["batch", "weights"], "$a []float64"),
    "state": "$a *Moments",
    "m": "m [$count]float64",
    "NaN": "math.NaN()",
    "sqrt": "math.Sqrt($a)",
    "Variance": "s.Var($a)",
    "Unfit": "!($a >= 0 && $a <= math.MaxFloat64)",
    "Length": "len($a)",
    "Count": "float64(len($a))",
    "head changes": "func (s *Moments) $function($a)",
    "head refusing": "func (s *Moments) $function($a) error",
    "head reads": "func (s *Moments) $function($a) float64",
    "head moments": "func (s *Moments) Moments() [$count]float64",
    "head makes": "func $function($a) (Moments, error)",
    "head helper": "func (s *Moments) $function($a)",
    "new": "var s Moments",
    "leave refusing": "return nil",
    "leave makes": "return s, nil",
    "read weight": "w := 1.0\nif ws != nil {\n    w = ws[i]\n}",
    **dict.fromkeys(["variable", "constant"], "$target := $value"),
    "if": "if $condition {\n    $body\n}",
    "return many": "return [$count]float64{$value}",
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
    "example empty": "var s $name.Moments",
    "example refusing": "err := s.$function($arguments)",
    "example reads": "v := s.$function($arguments)",
}


class GoPrinter(procedures.ProcedurePrinter):
    SYNTAX, HELPERS = SYNTAX, {"block": "const block = $block // values taken at a time"}
    STYLE = Style(indent="\t", is_camel=True, breaks="at commas")
    counts_moments = True

    def documented(self, procedure: s.Procedure) -> list[str]:
        """A comment starts with the name that it describes."""
        verb, rest = self.fill(procedure.doc).split(" ", 1)
        verb = {"The": "returns the", "Multiply": "multiplies"}.get(verb, f"{verb.lower()}s")
        name = self.function(procedure.name, procedure.kind == "helper")
        return self.comment(paragraph(f"{name} {verb} {rest}"))

    def refusal(self, refuse: s.Refuse) -> str:
        shown, values = " and ".join(["%v"] * len(refuse.values)), self.listed(refuse.values)
        error = f'fmt.Errorf("%w: {shown}", {_error(refuse.rule.code)}, {values})'
        return f"return {'s, ' * (self.current.kind == 'makes')}{error}"

    def say(self, key: str, **words: object) -> str:
        keys = {"value", "arguments", "condition"}.intersection(words)
        code = {k: spaced(str(words[k]), in_call=k == "arguments") for k in keys}
        return super().say(key, **words | code)

    def field(self, holder: str, name: str) -> str:
        return super().field(holder, _exported(name))

    def function(self, name: str, private: bool = False) -> str:
        return camel_case(name if private else f"_{name}")


def source(module: Module) -> str:
    printer, fields = GoPrinter(module), list(map(_exported, module.fields))
    codes = dict.fromkeys(rule.code for rule in printer.contents.rules)
    errors = [f'var {_error(code)} = errors.New("{code.replace("_", " ")}")' for code in codes]
    text = printer.file(
        FILE,
        errors=["// A call's error wraps one of these, for errors.Is.", *errors] if errors else [],
        declarations=[f"{field:{max(map(len, fields))}} float64" for field in fields],
    )
    code = text.partition("$imports")[2]
    packages = [f'\t"{name}"\n' for name in ("errors", "fmt", "math") if f"{name}." in code]
    return text.replace("$imports\n\n", f"import (\n{''.join(packages)})\n\n" * bool(packages))


def _exported(field: str) -> str:
    """A field cannot have the name of a method."""
    return camel_case("_centre" if field == "mean" else f"_{field}")


def _error(code: str) -> str:
    return camel_case(f"Err_{code}")
