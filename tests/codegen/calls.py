"""How the driver of each language calls an operation, as the manual says that a user would."""

READERS = ("mean", "var", "std", "skew", "kurtosis", "cov", "corr", "slope", "intercept")
# The arguments of each operation. A weight is left out where there is none, and so is y.
ARGUMENTS = {
    **dict.fromkeys(["push", "pop"], ("x", "y", "w")),
    **dict.fromkeys(["update", "remove"], ("xs", "ys", "ws", "n")),
    **dict.fromkeys(["decay", "var", "std", "cov"], ("x",)),
    **dict.fromkeys(["skew", "kurtosis"], ("flag",)),
    "merge": ("other",),
    "from_moments": ("m",),
}

# For each target: its arguments, and then a line for each kind of operation. The driver's array
# xs holds every argument but the weights, and its second half is ys. `{half}` is where that starts.
SPELLINGS = {
    "c": {
        "x": "xs[0]",
        "y": "xs[1]",
        "w": "ws ? ws[0] : 1",
        "flag": "xs[0] > 0",
        "m": "xs",
        "xs": "xs",
        "ys": "ys",
        "ws": "ws",
        "n": "(size_t)({half})",
        "other": "other",
        "case": 'if (!strcmp(op, "{op}")) {call};',
        "changes": "stats_{op}(&s{more})",
        "refuses": "status = (int)stats_{op}(&s{more})",
        "reads": "out[0] = stats_{op}(&s{more})",
        "moments": "stats_moments(&s, out)",
    },
    "fortran": {
        "x": "xs(1)",
        "y": "xs(2)",
        "w": "w",
        "flag": "xs(1) > 0d0",
        "m": "xs",
        "xs": "xs(:{half})",
        "ys": "xs({half} + 1:)",
        "ws": "ws",
        "other": "transfer(xs, s)",
        "case": 'if (op == "{op}") {call}',
        "changes": "call stats_{op}(s{more})",
        "refuses": "call stats_{op}(s{more}, status)",
        "reads": "out(1) = stats_{op}(s{more})",
        "moments": "out = stats_moments(s)",
    },
    "rust": {
        "x": "xs[0]",
        "y": "xs[1]",
        "w": "ws.map_or(1.0, |ws| ws[0])",
        "flag": "xs[0] > 0.0",
        "xs": "&xs[..{half}]",
        "ys": "&xs[{half}..]",
        "ws": "ws",
        "other": "&state(xs)",
        "m": "xs.try_into().unwrap()",
        "case": '"{op}" => {call},',
        "changes": "s.{op}({all})",
        "refuses": "refused = s.{op}({all}).is_err()",
        "reads": "out[0] = s.{op}({all})",
        "moments": "out = s.moments()",
        "from_moments": "refused = Moments::from_moments({all}).map(|new| s = new).is_err()",
    },
    "java": {
        "x": "xs[0]",
        "y": "xs[1]",
        "w": "ws == null ? 1 : ws[0]",
        "flag": "xs[0] > 0",
        "xs": "Arrays.copyOf(xs, {half})",
        "ys": "Arrays.copyOfRange(xs, {half}, n)",
        "ws": "ws",
        "other": "stats.fromArray(xs)",
        "m": "xs",
        "case": 'if (head[0].equals("{op}")) {call};',
        **dict.fromkeys(["changes", "refuses"], "s.{op}({all})"),
        "reads": "out[0] = s.{op}({all})",
        "moments": "out = s.moments()",
        "from_moments": "s = stats.fromMoments(xs)",
    },
    "go": {
        "x": "xs[0]",
        "y": "xs[1]",
        "w": "append(ws, 1)[0]",
        "flag": "xs[0] > 0",
        "m": "",
        "xs": "xs[:{half}]",
        "ys": "xs[{half}:]",
        "ws": "ws",
        "other": "state(xs)",
        "case": 'case "{op}": {call}',
        "changes": "s.{Op}({all})",
        "refuses": "err = s.{Op}({all})",
        "reads": "out[0] = s.{Op}({all})",
        "moments": "out = s.Moments()",
        "from_moments": "copy(out[:], xs); var t stats.Moments; "
        "if t, err = stats.FromMoments(out); err == nil {{ *s = t }}",
    },
    "javascript": {
        "x": "xs[0]",
        "y": "xs[1]",
        "w": "ws?.[0]",
        "flag": "xs[0] > 0",
        "m": "...xs",
        "xs": "xs.slice(0, {half})",
        "ys": "xs.slice({half})",
        "ws": "ws",
        "other": "xs",
        "case": 'if (op === "{op}") {call};',
        **dict.fromkeys(["changes", "refuses"], "s = stats.{op}(s{more})"),
        "reads": "out = [stats.{op}(s{more})]",
        "moments": "out = stats.moments(s)",
        "from_moments": "s = stats.from_moments({all})",
    },
}


def call(module, op):
    """The line of a driver that serves one operation."""
    words = SPELLINGS[module.target]
    absent = ["w", "ws"] * module.unweighted + ["y", "ys"] * (module.variables == 1)
    names = [name for name in ARGUMENTS.get(op, ()) if name in words and name not in absent]
    arguments = [words[name].format(half=f"n / {module.variables}") for name in names]
    checks_lengths = module.variables == 2 and module.target != "c" and op == "update"
    always = op == "merge" or (module.unweighted and op in ("push", "update"))
    kind = "reads" if op in READERS else "changes" if always and not checks_lengths else "refuses"
    more = "".join(f", {argument}" for argument in arguments)
    text = words.get(op, words[kind]).format(op=op, Op=op.title(), more=more, all=more[2:])
    return words["case"].format(op=op, call=text)
