"""The formulas of Welford, West, Chan and Pébay, in the styles that people write them."""

import functools
import math
from dataclasses import dataclass
from math import comb
from typing import NamedTuple

import numpy as np


def welford(state, x):
    n, mean, s2 = state
    n += 1
    delta = x - mean
    mean += delta / n
    s2 += delta * (x - mean)
    return n, mean, s2


def welford_guarded(state, x):
    if not state[0]:
        return [1, x, 0.0]
    n = float(state[0]) + 1.0
    step = x - state[1]
    step /= n
    return [n, state[1] + step, state[2] + n * (n - 1) * step**2.0]


def welford_in_place(state, x):
    state[0] += 1
    before = x - state[1]
    state[1] += before / state[0]
    state[2] += before * (x - state[1])
    return state


def welford_variance(state, x):
    n, mean, variance = state
    new_mean = (n * mean + x) / (n + 1)
    return n + 1, new_mean, (n * variance + (x - mean) * (x - new_mean)) / (n + 1)


def welford_backwards(state, x):
    n, mean, s2 = state
    if n == 1:
        return 0, 0.0, 0.0
    rest = n - 1
    old_mean = (n * mean - x) / rest
    return rest, old_mean, s2 - (x - mean) * (x - old_mean)


def west(state, x, w):
    total, mean, s2 = state
    if w == 0:
        return state
    q = x - mean
    new_total = total + w
    r = q * w / new_total
    return new_total, mean + r, s2 + r * total * q


def west_with_default(state, x, w=1.0):
    total, mean, s2 = state
    total += w
    try:
        new_mean = mean + w / total * (x - mean)
    except ZeroDivisionError:
        return state
    return total, new_mean, max(s2 + w * (x - mean) * (x - new_mean), 0.0)


def west_backwards(state, x, w):
    total, mean, s2 = state
    rest = total - w
    if rest <= 0:
        return 0.0, math.nan, 0.0
    old_mean = mean - w * (x - mean) / rest
    return rest, old_mean, s2 - w * (x - mean) * (x - old_mean)


def chan(a, b):
    na, mean_a, s2_a = a
    nb, mean_b, s2_b = b
    n = na + nb
    delta = mean_b - mean_a
    return n, mean_a + delta * nb / n, s2_a + s2_b + delta**2 * na * nb / n


def chan_larger_first(a, b):
    if a[0] < b[0]:
        return chan_larger_first(b, a)
    return chan(a, b) if b[0] > 0 else a


def chan_arrays(a, b):
    parts = np.array([a, b], dtype=float)
    n = parts[:, 0].sum()
    mean = np.dot(parts[:, 0], parts[:, 1]) / n
    return np.array([n, mean, np.sum(parts[:, 2] + parts[:, 0] * (parts[:, 1] - mean) ** 2)])


def chan_adding_arrays(a, b):
    out = a + b
    out[1] = (a[0] * a[1] + b[0] * b[1]) / out[0]
    out[2] += math.pow(a[1] - b[1], 2) / (1 / a[0] + 1 / b[0])
    return out


class Summary(NamedTuple):
    count: float
    mean: float
    s2: float


NOTHING = Summary(0.0, 0.0, 0.0)


def chan_named(a, b):
    a, b = Summary(*a), Summary._make(b)
    if a.count == b.count == 0:
        return NOTHING
    n = a.count + b.count
    gap = abs(a.mean - b.mean)
    mean = math.fsum(part.count * part.mean for part in (a, b)) / n
    return a._replace(count=n, mean=mean, s2=a.s2 + b.s2 + gap * gap * a.count * b.count / n)


@dataclass
class Running:
    n: float = 0.0
    mean: float = 0.0
    s2: float = 0.0

    def add(self, x):
        self.n, self.mean, self.s2 = welford(self.state, x)

    @property
    def state(self):
        return self.n, self.mean, self.s2


def welford_class(state, x):
    running = Running(*state)
    running.add(x)
    return running.state


def pebay_push(state, x):
    n, mean, s2, s3, s4 = state
    before = n
    n = n + 1
    delta = x - mean
    step = delta / n
    term = delta * step * before
    mean = mean + step
    s4 = s4 + term * step**2 * (n * n - 3 * n + 3) + 6 * step**2 * s2 - 4 * step * s3
    s3 = s3 + term * step * (n - 2) - 3.0 * step * s2
    s2 = s2 + term
    return n, mean, s2, s3, s4


def pebay_merge3(a, b):
    na, ma, a2, a3 = a
    nb, mb, b2, b3 = b
    if na == 0:
        return b
    n = na + nb
    d = mb - ma
    s2 = a2 + b2 + d * d * na * nb / n
    s3 = a3 + b3 + d**3 * na * nb * (na - nb) / n**2 + 3 * d * (na * b2 - nb * a2) / n
    return n, (na * ma + nb * mb) / n, s2, s3


def pebay_merge4(a, b):
    (na, ma, a2, a3, a4), (nb, mb, b2, _, b4) = a, b
    n, d = na + nb, mb - ma
    s4 = a4 + b4 + d**4 * na * nb * (na**2 - na * nb + nb**2) / n**3
    s4 += 6.0 * d**2 * (na**2 * b2 + nb**2 * a2) / n**2 + 4.0 * d * (na * b[3] - nb * a3) / n
    return (*pebay_merge3(a[:4], b[:4]), s4)


def pebay_merge(a, b):
    na, nb = a[0], b[0]
    n, delta = na + nb, b[1] - a[1]
    out = [n, a[1] + nb * delta / n]
    for p in range(2, len(a)):
        total = a[p] + b[p]
        for k in range(1, p - 1):
            mixed = (-nb / n) ** k * a[p - k] + (na / n) ** k * b[p - k]
            total += math.comb(p, k) * delta**k * mixed
        total += (na * nb * delta / n) ** p * (1 / nb ** (p - 1) - (-1 / na) ** (p - 1))
        out.append(total)
    return tuple(out)


def pebay_push_any(state, x):
    state = np.asarray(state, dtype=np.float64)
    out = np.zeros(len(state))
    n, delta = state[0] + 1, x - state[1]
    out[:2] = n, state[1] + delta / n
    if n == 1:
        return out
    for p in range(2, len(state)):
        out[p] = state[p] + ((n - 1) * delta / n) ** p * (1 - (-1 / (n - 1)) ** (p - 1))
        out[p] += sum(comb(p, k) * state[p - k] * (-delta / n) ** k for k in range(1, p - 1))
    return out


@functools.cache
def choose(p, k):
    return 1 if k in (0, p) else choose(p - 1, k - 1) + choose(p - 1, k)


def pebay_vectorized(a, b):
    n = a[0] + b[0]
    mean = (a[0] * a[1] + b[0] * b[1]) / n
    out = np.empty(len(a))
    out[0], out[1], out[2:] = n, mean, 0
    for part in (a, b):
        sums = np.concatenate(([part[0], 0.0], part[2:]))
        powers = (part[1] - mean) ** np.arange(len(a))
        for p in range(2, len(a)):
            row = np.array([choose(p, k) for k in range(p + 1)])
            out[p] += (row * powers[: p + 1]) @ sums[p::-1]
    return out


def pebay_weighted_removal(state, x, w):
    return pebay_merge(state, (-w, x, *[0] * (len(state) - 2)))
