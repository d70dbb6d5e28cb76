// Serves the calls of toolchains.py from the generated module.
import { createInterface } from "node:readline";

import * as stats from "./stats.mjs";

let head;
for await (const line of createInterface({ input: process.stdin })) {
  if (!head) {
    head = line.split(" ");
    continue;
  }
  const [op, n] = [head[0], Number(head[1])];
  const numbers = line.split(" ").map(Number);
  // To change a frozen argument is an error.
  let s = Object.freeze(numbers.splice(0, $size));
  const xs = Object.freeze(numbers.splice(0, n));
  const ws = head[2] === "-1" ? undefined : numbers;
  let [status, out] = [0, []];
  try {
    if (op === "empty") s = stats.empty();
    $calls
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    status = 1;
  }
  console.log([status, ...s, ...out].join(" "));
  head = undefined;
}
