"""Rust: a safe, self-contained module, for version 1.63 and later."""

from collections.abc import Collection, Sequence

from sympy import Symbol

from symmoments.codegen.module import RULES, Module
from symmoments.codegen.printers.infix import filled
from symmoments.codegen.printers.procedures import ProcedurePrinter, Scope
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Program, Record

RESERVED = """Self abstract as async await become box break const continue crate do dyn else enum
extern false final fn for gen if impl in let loop macro match mod move mut override priv pub ref
return self static struct super trait true try type typeof unsafe unsized use virtual where while
yield"""

EXAMPLE = """\
Example, after `mod $name;`:
  let mut state = $name::Moments::new();
  state.update(&[2.0, 3.5, 7.0], None)?;
  let [weight, mean, variance, ..] = state.moments();"""

FILE = """\
$header

//! Weighted moments to order $order, updated without the old data.

#![forbid(unsafe_code)]
#![allow(dead_code)] // few programs use every operation

use std::fmt;

/// The highest moment.
pub const ORDER: usize = $order;
/// How many numbers a state holds.
pub const STATE_SIZE: usize = $size;

const BLOCK: usize = $block; // values taken at a time
const LANES: usize = $lanes; // separate partial sums, for the compiler to vectorise
const EMPTY_SHARE: f64 = $empty_share; // a removal that leaves a smaller share leaves nothing

/// Why a call was refused. The state is then as it was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Error {
    /// This weight is negative, infinite or NaN.
    BadWeight(f64),
    /// The numbers of values and of weights, which differ.
    UnequalLengths(usize, usize),
    /// A removal would take this much more weight than the state holds.
    RemovedTooMuch(f64),
    /// This variance is below zero.
    NegativeVariance(f64),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadWeight(w) => write!(f, "a weight must be finite and not negative, not {w}"),
            Self::UnequalLengths(n, m) => write!(f, "{n} values need as many weights, not {m}"),
            Self::RemovedTooMuch(w) => write!(f, "cannot remove {w} more weight than there is"),
            Self::NegativeVariance(v) => write!(f, "a variance cannot be negative, and M2 is {v}"),
        }
    }
}

impl std::error::Error for Error {}

/// The state: the numbers $fields, in an array that may be saved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub struct Moments(pub [f64; STATE_SIZE]);

impl Default for Moments {
    fn default() -> Self {
        Self::new()
    }
}

impl Moments {
    /// The state of no data.
    pub const fn new() -> Self {
        Self([0.0; STATE_SIZE])
    }

    /// The state of data of which only $results are left.
    pub fn from_moments(m: [f64; ORDER + 1]) -> Result<Self, Error> {
        check_weight(m[0])?;
        if m[2] < 0.0 {
            return Err(Error::NegativeVariance(m[2]));
        }
        if m[0] == 0.0 {
            return Ok(Self::new());
        }
        $from_moments
    }

    /// Adds the value `x`, with weight `w`.
    pub fn push(&mut self, x: f64, w: f64) -> Result<(), Error> {
        check_weight(w)?;
        if w != 0.0 {
            self.0 = proved_push(&self.started(x), x, w);
        }
        Ok(())
    }

    /// Adds a batch of values, with optional weights. This is much faster than pushing them.
    pub fn update(&mut self, xs: &[f64], ws: Option<&[f64]>) -> Result<(), Error> {
        check_batch(xs, ws)?;
        for (xs, ws) in blocks(xs, ws) {
            self.0 = proved_update(xs, ws, &self.started(xs[0]));
        }
        Ok(())
    }

    /// Adds the data of another state.
    pub fn merge(&mut self, other: &Self) {
        // The new mean is most accurate as a correction to that of the heavier side.
        let mut light = *other;
        if self.0[0] < light.0[0] {
            std::mem::swap(self, &mut light);
        }
        if light.0[0] != 0.0 {
            self.0 = proved_merge(&self.0, &light.0);
        }
    }

    /// Takes out values that were added before. Digits are lost if they dominated the state.
    pub fn remove(&mut self, xs: &[f64], ws: Option<&[f64]>) -> Result<(), Error> {
        check_batch(xs, ws)?;
        let weights = blocks(xs, ws).map(|(xs, ws)| proved_first_sums(xs, ws, 0.0)[0]);
        let left = self.0[0] - weights.sum::<f64>();
        if left < -EMPTY_SHARE * self.0[0] {
            return Err(Error::RemovedTooMuch(-left));
        }
        if left <= EMPTY_SHARE * self.0[0] {
            *self = Self::new();
            return Ok(());
        }
        for (xs, ws) in blocks(xs, ws) {
            self.0 = proved_remove(xs, ws, &self.0);
        }
        Ok(())
    }

    /// Returns $results, where Mk is the weighted mean of (x - mean)^k.
    /// All but the weight are NaN if there is no data.
    pub fn moments(&self) -> [f64; ORDER + 1] {
        if self.0[0] != 0.0 {
            return proved_moments(&self.0);
        }
        let mut undefined = [f64::NAN; ORDER + 1];
        undefined[0] = 0.0;
        undefined
    }

    // An empty state takes its first value as its centre, which keeps constant data exact.
    fn started(&self, x: f64) -> [f64; STATE_SIZE] {
        if self.0[0] != 0.0 {
            return self.0;
        }
        let mut state = [0.0; STATE_SIZE];
        state[1] = x;
        state
    }
}

fn check_weight(w: f64) -> Result<(), Error> {
    if (0.0..=f64::MAX).contains(&w) {
        Ok(())
    } else {
        Err(Error::BadWeight(w))
    }
}

fn check_batch(xs: &[f64], ws: Option<&[f64]>) -> Result<(), Error> {
    match ws {
        Some(ws) if ws.len() != xs.len() => Err(Error::UnequalLengths(xs.len(), ws.len())),
        // A fold has no early exit, so it vectorises. Only a bad batch is searched.
        Some(ws) if !ws.iter().fold(true, |ok, &w| ok & check_weight(w).is_ok()) => {
            ws.iter().copied().try_for_each(check_weight)
        }
        _ => Ok(()),
    }
}

type Block<'a> = (&'a [f64], Option<&'a [f64]>);

// Cuts a batch into blocks, each of which starts at a value that has weight.
fn blocks<'a>(xs: &'a [f64], ws: Option<&'a [f64]>) -> impl Iterator<Item = Block<'a>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = (end..xs.len()).find(|&i| !matches!(ws, Some(ws) if ws[i] == 0.0))?;
        end = xs.len().min(start + BLOCK);
        Some((&xs[start..end], ws.map(|ws| &ws[start..end])))
    })
}

$proved
"""

FUNCTION = """\
$attributes
fn $function($parameters) -> [f64; $size] {
    $body
}"""

LOOP = """\
$start
for $slices in $chunks {
    for (lane, $point) in $points.enumerate() {
        $body
    }
}
let whole = xs.len() - xs.len() % LANES;
let $slices = $rest;
for (lane, $point) in $points.enumerate() {
    $body
}"""

# How the loop reads its points, without weights and with them.
VALUES = {
    "slices": "values",
    "chunks": "xs.chunks_exact(LANES)",
    "rest": "&xs[whole..]",
    "point": "&x",
    "points": "values.iter()",
}
PAIRS = {
    "slices": "(values, weights)",
    "chunks": "xs.chunks_exact(LANES).zip(ws.chunks_exact(LANES))",
    "rest": "(&xs[whole..], &ws[whole..])",
    "point": "(&x, &w)",
    "points": "values.iter().zip(weights)",
}

WEIGHTS = """\
let ws = match ws {
    Some(ws) => ws,
    None => return ${function}_unit(xs, $centre),
};"""

MOST_ARGUMENTS = 7  # that Clippy allows


class RustPrinter(ProcedurePrinter):
    """Each new value shadows the old one, so that nothing but a sum is mutable."""

    def declaration(self, symbols: Sequence[Symbol], scope: Scope) -> str:
        return "let "

    def framed(self, program: Program, body: list[str], scope: Scope) -> str:
        parameters = ["xs: &[f64]", "ws: Option<&[f64]>"][: len(program.batch)]
        for item in program.inputs:
            kind = "&[f64; STATE_SIZE]" if isinstance(item, Record) else "f64"
            parameters.append(f"{item.name}: {kind}")
        summed = ".map(|lanes| lanes.iter().sum())" if program.point else ""
        many = len(parameters) > MOST_ARGUMENTS
        return filled(
            FUNCTION,
            attributes=["#[allow(clippy::too_many_arguments)]"] if many else [],
            function=self.function(program),
            parameters=", ".join(parameters),
            size=len(program.outputs),
            body=[*body, f"[{self.names(program.outputs)}]{summed}"],
        )

    def loop(self, program: Program, point: list[str]) -> list[str]:
        start = [f"let mut {total} = [0.0; LANES];" for total in program.outputs]
        if W not in program.point:
            return filled(LOOP, start=start, body=point, **VALUES).split("\n")
        centre = self.names(program.symbols)
        weights = filled(WEIGHTS, function=self.function(program), centre=centre)
        drop = f"let x = if w > 0.0 {{ x }} else {{ {centre} }}; // drops a NaN of weight zero"
        return filled(LOOP, start=[weights, *start], body=[drop, *point], **PAIRS).split("\n")

    def unpacked(
        self, targets: Sequence[Symbol], array: str, needed: Collection[Symbol], scope: Scope
    ) -> list[str]:
        pattern = ", ".join(symbol.name if symbol in needed else "_" for symbol in targets)
        return [f"let [{pattern}] = {'*' if array.isidentifier() else ''}{array};"]


def source(module: Module) -> str:
    printer = RustPrinter(module)
    spread = ", ".join(f"m[{k}]" for k in range(module.order + 1))
    from_moments = printer.broken(f"Ok(Self(proved_from_moments({spread})))")
    return printer.file(FILE, EXAMPLE, RULES, from_moments=from_moments)
