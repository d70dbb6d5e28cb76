"""JavaScript: one ES module, with the functions of the Python targets."""

import re
from collections.abc import Collection, Sequence

from sympy import Symbol

from symmoments.codegen.module import RULES, Module
from symmoments.codegen.printers.infix import filled
from symmoments.codegen.printers.procedures import ProcedurePrinter, Scope
from symmoments.formulas.program import Program, Total

RESERVED = """arguments await break case catch class const continue debugger default delete do else
enum eval export extends false finally for function if implements import in instanceof interface
let new null package private protected public return static super switch this throw true try
typeof var void while with yield"""

EXAMPLE = """\
Example:
  import * as $name from "./$name.mjs";
  const state = $name.update($name.empty(), [2.0, 3.5, 7.0]);
  const [weight, mean, variance] = $name.moments(state);"""

FILE = """\
$header

/**
 * The numbers $fields. No function changes a state that it is given.
 * @typedef {number[]} State
 */

export const ORDER = $order;
const STATE_SIZE = $size;
const BLOCK = $block; // values taken at a time
const EMPTY_SHARE = $empty_share; // a removal that leaves a smaller share leaves nothing

/**
 * The state of no data.
 * @returns {State}
 */
export function empty() {
  return new Array(STATE_SIZE).fill(0);
}

/**
 * The state with one more value.
 * @param {State} state
 * @param {number} x
 * @param {number} [w]
 * @returns {State}
 */
export function push(state, x, w = 1) {
  checkState(state);
  checkNumber(x);
  return checkWeight(w) === 0 ? [...state] : provedPush(started(state, x), x, w);
}

/**
 * The state with a batch of values. This is much faster than pushing them.
 * @param {State} state
 * @param {Iterable<number>} xs
 * @param {?Iterable<number>} [ws] the weights, or 1 for each value
 * @returns {State}
 */
export function update(state, xs, ws) {
  let result = [...checkState(state)];
  for (const [block, weights] of blocks(xs, ws)) {
    result = provedUpdate(block, weights, started(result, block[0]));
  }
  return result;
}

/**
 * The state of the data of both.
 * @param {State} a
 * @param {State} b
 * @returns {State}
 */
export function merge(a, b) {
  // The new mean is most accurate as a correction to that of the heavier side.
  const [heavy, light] = checkState(a)[0] < checkState(b)[0] ? [b, a] : [a, b];
  return light[0] === 0 ? [...heavy] : provedMerge(heavy, light);
}

/**
 * The state without values that were added before. Digits are lost if they dominated it.
 * @param {State} state
 * @param {Iterable<number>} xs
 * @param {?Iterable<number>} [ws] the weights, or 1 for each value
 * @returns {State}
 */
export function remove(state, xs, ws) {
  let result = [...checkState(state)];
  const all = [...blocks(xs, ws)];
  let left = state[0];
  for (const [block, weights] of all) left -= provedFirstSums(block, weights, 0)[0];
  if (left < -EMPTY_SHARE * state[0]) {
    throw new RangeError(`cannot remove $${-left} more weight than the state holds`);
  }
  if (left <= EMPTY_SHARE * state[0]) return empty();
  for (const [block, weights] of all) result = provedRemove(block, weights, result);
  return result;
}

/**
 * The array [$results], where Mk is the weighted mean of (x - mean)^k.
 * All but the weight are NaN if there is no data.
 * @param {State} state
 * @returns {number[]}
 */
export function moments(state) {
  return checkState(state)[0] === 0 ? [0, ...new Array(ORDER).fill(NaN)] : provedMoments(state);
}

/**
 * The state of data of which only the moments are left.
 * @param {...number} m $results
 * @returns {State}
 */
export function from_moments(...m) {
  if (m.length !== ORDER + 1) {
    throw new TypeError(`need the $${ORDER + 1} numbers $results, not $${m.length}`);
  }
  m.forEach(checkNumber);
  if (m[2] < 0) throw new RangeError(`a variance cannot be negative, and M2 is $${m[2]}`);
  return checkWeight(m[0]) === 0 ? empty() : provedFromMoments(...m);
}

// An empty state takes its first value as its centre, which keeps constant data exact.
function started(state, x) {
  return state[0] === 0 ? empty().fill(x, 1, 2) : state;
}

// Cuts a batch into blocks, each of which starts at a value that has weight.
function* blocks(xs, ws) {
  const values = floats(xs);
  const weights = ws === undefined || ws === null ? null : floats(ws);
  if (weights && weights.length !== values.length) {
    throw new RangeError(`$${values.length} values need as many weights, not $${weights.length}`);
  }
  for (let i = 0; weights && i < weights.length; i++) checkWeight(weights[i]);
  for (let i = 0; i < values.length; i += BLOCK) {
    while (weights && weights[i] === 0) i++;
    if (i < values.length) yield [values.subarray(i, i + BLOCK), weights?.subarray(i, i + BLOCK)];
  }
}

function floats(values) {
  if (values instanceof Float64Array) return values;
  if (typeof values?.[Symbol.iterator] !== "function") {
    throw new TypeError(`a batch must be an array of numbers, not of type $${typeof values}`);
  }
  const array = Array.isArray(values) || ArrayBuffer.isView(values) ? values : [...values];
  for (let i = 0; i < array.length; i++) checkNumber(array[i]);
  return new Float64Array(array);
}

// Arithmetic would take null for 0, and join a string to a number.
function checkNumber(x) {
  if (typeof x === "number") return x;
  throw new TypeError(`need a number, not the $${typeof x} $${String(x)}`);
}

function checkWeight(w) {
  if (checkNumber(w) >= 0 && w < Infinity) return w;
  throw new RangeError(`a weight must be finite and not negative, not $${w}`);
}

function checkState(state) {
  if (state?.length !== STATE_SIZE) {
    throw new TypeError(`a state of this module is an array of $${STATE_SIZE} numbers`);
  }
  for (let k = 0; k < STATE_SIZE; k++) checkNumber(state[k]); // JSON turns NaN into null
  return state;
}

$proved
"""

FUNCTION = """\
function $function($parameters) {
  $body
}"""

LOOP = """\
$start
for (let i = 0; i < xs.length; i++) {
  const w = ws ? ws[i] : 1;
  const x = w > 0 ? xs[i] : $centre; // drops a NaN of weight zero
  $point
}"""

BLOCK = 128  # There is one partial sum, and its rounding grows with its length.


class JavaScriptPrinter(ProcedurePrinter):
    def number(self, value: int) -> str:
        return str(value)

    def name(self, symbol: Symbol) -> str:
        return _camel_case(symbol.name)

    def function(self, program: Program) -> str:
        return _camel_case(super().function(program))

    def variants(self, program: Program) -> list[Program]:
        return [program]

    def framed(self, program: Program, body: list[str], scope: Scope) -> str:
        parameters = [f"{s}s" for s in program.batch] + [item.name for item in program.inputs]
        return filled(
            FUNCTION,
            function=self.function(program),
            parameters=_camel_case(", ".join(parameters)),
            body=[*body, f"return [{self.names(program.outputs)}];"],
        )

    def loop(self, program: Program, point: list[str]) -> list[str]:
        start = [f"let {total} = 0;" for total in program.outputs]
        centre = self.names(program.symbols)
        return filled(LOOP, start=start, point=point, centre=centre).split("\n")

    def total(self, step: Total) -> str:
        return f"{step.target} += {self.expression(step.value)};"

    def unpacked(
        self, targets: Sequence[Symbol], array: str, needed: Collection[Symbol], scope: Scope
    ) -> list[str]:
        pattern = ", ".join(self.name(symbol) if symbol in needed else "" for symbol in targets)
        return [f"{self.declaration(targets, scope)}[{pattern}] = {array};"]


def source(module: Module) -> str:
    return JavaScriptPrinter(module).file(FILE, EXAMPLE, RULES, block=BLOCK)


def _camel_case(name: str) -> str:
    return re.sub(r"_([a-z])", lambda match: match[1].upper(), name)
