"""What a name says that a method or a field is meant to be.

A name never makes a proof. It says which claim to try on code that is too wrong to show its aim.
"""

import re

_OPERATIONS = {
    "remove": "remove revert pop delete discard subtract sub isub downdate evict unpush retract",
    "merge": "merge combine combined join union plus",
    "update": "extend batch many fit",
    "push": "push add iadd update append observe increment insert include accumulate record feed "
    "put ingest step",
    "empty": "clear reset",
}
_OPERATORS = {
    **dict.fromkeys(("operator()", "operator<<", "operator+="), "push"),
    "operator+": "merge",
    "operator-=": "remove",
    "operator-": "remove",
}
_FAMILIES = {
    "weight": "n count cnt weight num size len length nobs samples",
    "mean": "mean avg average mu",
    "var": "var variance pvariance",
    "std": "std stdev stddev pstdev sd sigma",
    "skew": "skew skewness",
    "kurtosis": "kurt kurtosis",
}
# Words that leave the statistic what it is, as in `get_sample_variance`.
_QUALIFIERS = (
    "get calc calculate compute current running run m self the total population pop p sample samp "
    "s unbiased biased excess corrected weighted value new x"
)
_NEUTRAL = "get value result results finalize finalise compute call evaluate"


def words(name: str) -> list[str]:
    """The words of the last part of a name, in any case style."""
    last = re.split(r"\.|(?<=[A-Za-z0-9])__(?=[A-Za-z])", re.sub(r"\(.*\)", "", name))[-1]
    return [word.lower() for word in re.findall(r"[A-Z]+\d*(?![a-z])|[A-Z]?[a-z]+\d*|\d+", last)]


def operation_of(name: str) -> str | None:
    """The operation that a method's name suggests."""
    if name in _OPERATORS:
        return _OPERATORS[name]
    own = set(words(name))
    return next((op for op, hints in _OPERATIONS.items() if own & set(hints.split())), None)


def is_plain(name: str) -> bool:
    """Whether a name is that of a usual operation and no more, so that it must be one."""
    return name.lower() in ("push", "update", "merge", "combine", "remove", "revert")


def family_of(name: str) -> str | None:
    """The kind of statistic that a name plainly says, such as "var", or "3" for `m3`."""
    own = words(name)
    if "[" in name:  # An index says nothing, and a key speaks for itself.
        own = [word for word in words(name.rpartition("[")[2]) if not word.isdigit()]
    core = "".join(word for word in own if word not in _QUALIFIERS.split())
    core = core.removeprefix("get")
    if match := re.fullmatch(r"(?:m|s|mom|moment)([2-9])", core):
        return match[1]
    if core == "standarddeviation":
        return "std"
    return next((family for family, hints in _FAMILIES.items() if core in hints.split()), None)


def family_in(name: str) -> str | None:
    """The statistic that the name of a class says, if it says one: "var" for `OnlineVariance`."""
    families = {family_of(word) for word in words(name)} - {None, "weight"}
    return families.pop() if len(families) == 1 else None


def is_neutral(name: str) -> bool:
    """Whether a reader's name says only that it gives the result, whatever that is."""
    return set(words(name.partition("[")[0])) <= set(_NEUTRAL.split())


def is_weight(name: str) -> bool:
    """Whether a parameter's name says that it is a weight."""
    return any(re.fullmatch(r"w[st]?|wgt|weights?|freq(uency)?", word) for word in words(name))
