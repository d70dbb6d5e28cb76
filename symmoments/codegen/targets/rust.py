"""Rust: a safe, self-contained module. It needs `std` only for a square root."""

import re

from sympy import Expr

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.operations.changes import UNEQUAL_MOMENTS
from symmoments.codegen.printers import procedures, syntax
from symmoments.codegen.printers.header import paragraph
from symmoments.codegen.printers.infix import ATOM
from symmoments.formulas.program import Program

RESERVED = """Self abstract as async await become box break const continue crate do dyn else enum
extern false final fn for gen if impl in let loop macro match mod move mut override priv pub ref
return self static struct super trait true try type typeof unsafe unsized use virtual where while
yield"""

FILE = """\
$header

#![forbid(unsafe_code)]
#![allow(dead_code)] // few programs use every operation

$constants

$errors

$about
#[derive(Clone, Copy, Debug, PartialEq)]
$state

impl Default for Moments {
    fn default() -> Self {
        Self::new()
    }
}

impl Moments {
    /// The state of no data.
    pub const fn new() -> Self {
        $nothing
    }

    $public

    $methods
}

$loops

$helpers"""

CONSTANTS = """\
/// The highest moment.
pub const ORDER: usize = $order;
/// How many numbers a state holds.
pub const STATE_SIZE: usize = $size;"""

ERRORS = """\
/// Why a call was refused. The state is then as it was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Error {
    $variants
}

impl core::fmt::Display for Error {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match self {
            $messages
        }
    }
}

impl $library::error::Error for Error {}"""

# For each code: what it means, and what it holds.
VARIANTS = {
    "bad_weight": ("This weight or factor is negative, infinite or NaN.", "$real"),
    "unequal_lengths": ("The lengths of two slices, which differ.", "usize, usize"),
    "removed_too_much": ("A removal would take this much more weight than there is.", "$real"),
    "negative_variance": ("This variance is below zero.", "$real"),
}

LOOP = """\
$doc
fn $function($batch, $centre) -> [$real; $length] {
    $unit
    $start
    let whole = xs.len() - xs.len() % LANES;
    for start in (0..whole).step_by(LANES) {
        $chunk
        for lane in 0..LANES {
            $point
        }
    }
    $rest
    for lane in 0..xs.len() {
        $point
    }
    [$totals].map(|lanes| lanes.iter().sum())
}"""

SYNTAX = syntax.SYNTAX | {
    "doc": "///",
    "none": "`None`",
    "self": "self",
    "number": "$a: $real",
    "flag": "$a: bool",
    "batch": "$a: &[$real]",
    "weights": "$a: Option<&[$real]>",
    "state": "$a: &Self",
    "m": "m: [$real; $results_length]",
    "NaN": "$real::NAN",
    "Variance": "self.var($a)",
    "Unfit": "!(0.0..=$real::MAX).contains(&$a)",
    "Given": "let Some($a) = $a",
    "Length": "$a.len()",
    "Count": "($a.len() as $real)",
    "current": "$array[lane]",
    "head changes": "pub fn $function(&mut self, $a)",
    "head refusing": "pub fn $function(&mut self, $a) -> Result<(), Error>",
    "head reads": "pub fn $function(&self, $a) -> $real",
    "head moments": "pub fn moments(&self) -> [$real; $results_length]",
    "head makes": "pub fn $function($a) -> Result<Self, Error>",
    "head helper": "fn $function(&mut self, $a)",
    "new": "let mut s = Self::new();",
    "leave refusing": "return Ok(());",
    "leave makes": "return Ok(s);",
    "variable": "let mut $target = $value;",
    "constant": "let $target = $value;",
    "total": "$target[lane] += $value;",
    "if": "if $condition {\n    $body\n}",
    "return many": "return [$value];",
    "empty": "*self = Self::new();",
    "copy": "let mut $a = *self;",
    "heavier": "let mut b = *other;\nif $a < $b {\n    b = *self;\n    *self = *other;\n}",
    "each weight": """\
// A fold has no early exit, so it vectorises. Only a bad batch is searched.
if !ws.iter().fold(true, |ok, w| ok & (0.0..=$real::MAX).contains(w)) {
    for &w in ws {
        $body
    }
}""",
    "blocks": """\
let mut start = 0;
while start < xs.len() {
    $skip
    let end = xs.len().min(start + BLOCK);
    $body
    start = end;
}""",
    "skip": "if matches!(ws, Some(ws) if ws[start] <= 0.0) {\n    start += 1;\n    continue;\n}",
    "batch block": "&$a[start..end]",
    "weights block": "ws.map(|ws| &ws[start..end])",
    "sums": "let $a = $function($batch, $centre);",
    "loop": LOOP,
    "unit": """\
let ws = match ws {
    Some(ws) => ws,
    None => return $function($batch, $centre),
};""",
    "start total": "let mut $a = [0.0; LANES];",
    "example empty": "let mut s = $name::Moments::new();",
    "example refusing": "s.$function($arguments)?;",
    "example reads": "let v = s.$function($arguments);",
}

HELPERS = {
    "BLOCK": "const BLOCK: usize = $block; // values taken at a time",
    "LANES": "const LANES: usize = $lanes; // separate partial sums, for the compiler to vectorise",
}


class RustPrinter(procedures.ProcedurePrinter):
    SYNTAX, HELPERS, LANES = SYNTAX, HELPERS, syntax.LANES
    counts_moments = True

    def ended(self, body: list[str]) -> list[str]:
        return [*body[:-1], re.sub(r"^return (.*);$", r"\1", body[-1])]

    def loop_words(self, program: Program, point: list[s.Statement]) -> dict[str, object]:
        return {
            "chunk": [f"let {x}s = &{x}s[start..start + LANES];" for x in program.point],
            "rest": [f"let {x}s = &{x}s[whole..];" for x in program.point],
        }

    def refusal(self, refuse: s.Refuse) -> str:
        return f"return Err(Error::{_variant(refuse.rule.code)}({self.listed(refuse.values)}));"

    def field(self, holder: str, name: str) -> str:
        return super().field(holder, f"0[{name.upper()}]" if self.module.is_default else name)

    def root(self, value: Expr) -> str:
        return f"{self.operand(value, ATOM)}.sqrt()"

    def number(self, value: int) -> str:
        return f"{value}.0"


def source(module: Module) -> str:
    printer = RustPrinter(module)
    printer.words["real"] = real = "f32" if module.is_compensated else "f64"
    printer.words["results_length"] = "ORDER + 1" if module.variables == 1 else len(module.results)
    sized = module.is_default or {"moments", "from_moments"}.intersection(module.chosen)
    constants = printer.fill(CONSTANTS) if sized else []
    if module.is_default:
        state = ["#[repr(transparent)]", "pub struct Moments(pub [f64; STATE_SIZE]);", ""]
        state += [f"const {field.upper()}: usize = {k};" for k, field in enumerate(module.fields)]
        nothing = ["Self([0.0; STATE_SIZE])"]
    else:
        fields = (f"    pub {field}: {real}," for field in module.fields)
        state = ["#[repr(C)]", "pub struct Moments {", *fields, "}"]
        nothing = ["Self {", *(f"    {field}: 0.0," for field in module.fields), "}"]
    return printer.file(
        FILE,
        constants=constants,
        errors=_errors(printer),
        about=[f"/// {line}" for line in paragraph(printer.about_state())],
        state=state,
        nothing=nothing,
    )


def _errors(printer: RustPrinter) -> str:
    variants, messages = [], []
    for code, (meaning, holds) in VARIANTS.items():
        if rules := [
            rule for rule in printer.contents.rules if rule.code == code and rule != UNEQUAL_MOMENTS
        ]:
            names = ["a", "b"][: holds.count(",") + 1]
            text = rules[0].message.format(*(f"{{{name}}}" for name in names))
            variants += [f"/// {meaning}", printer.fill(f"{_variant(code)}({holds}),")]
            messages.append(f'Self::{_variant(code)}({", ".join(names)}) => write!(f, "{text}"),')
    library = "std" if printer.has_root else "core"
    return printer.fill(ERRORS, variants=variants, messages=messages, library=library) * bool(
        variants
    )


def _variant(code: str) -> str:
    return code.title().replace("_", "")
