"""The fields of earlier formats, as those of this one. A pickle has only its keys to tell."""

from typing import Any

import numpy as np

from symmoments.accumulators.state.basis import Array, Basis, quietly
from symmoments.accumulators.state.ledger import BLUR, CANCELLED, CANCELLED_PAIRS, ledger_of
from symmoments.accumulators.state.scales import scaled
from symmoments.accumulators.state.tally import COUNT


@quietly
def floats_of_version_1(basis: Basis, tally: Array, old: dict[str, Any]) -> dict[str, Any]:
    """It kept the sum of the squared weights, and neither the least weight nor the blur."""
    weight, squares, errors = old["table"][0], old["squares"], old["errors"]
    pairs = np.maximum(basis.kernels.pairs_of(weight, squares), 0)
    counted = (weight == tally[COUNT]) & (squares == weight) & (errors is None)  # each weighs 1
    ledger = ledger_of(pairs, np.where(weight == 0, np.inf, counted))
    if errors is not None:
        ledger[CANCELLED], errors = old["cancelled"], np.delete(errors, basis.centre, axis=0)
    cancels = (errors is not None) | (pairs < 1e-3 * squares) & (tally[COUNT] != 1)
    ledger[CANCELLED_PAIRS] = np.where(cancels, weight * weight, 0)
    published = np.isnan(squares + tally[COUNT]) | np.isinf(old["high"][0] - old["low"][0])
    mean = scaled(old["table"][1], 0 if old["scale"] is None else old["scale"][1])
    ledger[BLUR] = np.where(published & (weight > 0), np.spacing(abs(mean)), 0)
    return old | {"ledger": ledger, "errors": errors}


def series_of_version_1(basis: Basis, old: dict[str, Any]) -> dict[str, Any]:
    from symmoments.accumulators.state.rings import weight_of

    if old["squares"] is None:
        return old | {"pairs": None}
    weight, squares = weight_of(old["table"][0]), weight_of(old["squares"])
    return old | {"pairs": basis.kernels.pairs_of(weight, squares)}
