"""Which variables of a function carry state from one call of its closures to the next."""

from functools import lru_cache

from symmoments.verification.languages.form import Function, Node, within


@lru_cache(maxsize=256)
def carried(function: Function) -> frozenset[str]:
    """The names that a closure may read before it has set them. The rest are only scratch."""
    found = {"this"}  # In C++ a bare name may mean a member of it.
    for node in within(function):
        if node.kind == "closure":
            closure = node.parts[0]
            declared = [inner.parts[0] for inner in within(closure) if inner.kind in _BINDERS]
            own = _names([*declared, *(parameter.name for parameter in closure.parameters)])
            own |= {p.name for p in closure.parameters if isinstance(p.name, str)}
            own |= {x for n in within(closure) if n.kind == "redeclare" for x in n.parts[0]}
            found |= _names(closure.parameters) | _read_first(closure.body, set(), own)
    return frozenset(found - {"arguments"})


_BINDERS = ("let", "each", "matches")


def _names(item: object) -> set[str]:
    return {node.parts[0] for node in within(item) if node.kind == "name"}


def _read_first(node: Node | None, written: set[str], own: set[str]) -> set[str]:
    """Add to `written` what is surely set. A name that is also `own` may be another variable."""
    if node is None:
        return set()
    if node.kind in ("block", "steps"):
        return {name for step in node.parts for name in _read_first(step, written, own)}
    if node.kind == "if":
        return {name for part in node.parts for name in _read_first(part, set(written), own)}
    if node.kind == "assign" and node.parts[0].kind == "name":
        found = _names(node.parts[1]) - written
        written |= _names(node.parts[0]) - own
        return found
    return _names(node) - written
