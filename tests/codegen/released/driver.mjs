// Serves the calls of toolchains.py from the generated module.
import { createInterface } from "node:readline";

import * as stats from "./stats.mjs";

const calls = {
  empty: stats.empty,
  push: (state, xs, ws) => stats.push(state, xs[0], ws?.[0]),
  update: stats.update,
  remove: stats.remove,
  merge: stats.merge,
  moments: (state) => state,
  from_moments: (_, xs) => stats.from_moments(...xs),
};

let head;
for await (const line of createInterface({ input: process.stdin })) {
  if (!head) {
    head = line.split(" ");
    continue;
  }
  const numbers = line.split(" ").map(Number);
  // To change a frozen argument is an error.
  let state = Object.freeze(numbers.splice(0, stats.empty().length));
  const xs = Object.freeze(numbers.splice(0, Number(head[1])));
  let status = 0;
  try {
    state = calls[head[0]](state, xs, head[2] === "-1" ? undefined : numbers);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    status = 1;
  }
  console.log([status, ...state, ...stats.moments(state)].join(" "));
  head = undefined;
}
