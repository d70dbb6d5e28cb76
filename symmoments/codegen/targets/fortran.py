"""Fortran 2008: one module. Its state has the layout of the C target's."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sympy import Expr, Symbol

from symmoments.codegen.module import Module
from symmoments.codegen.operations import statements as s
from symmoments.codegen.printers import procedures, syntax
from symmoments.codegen.printers.text import Style
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Assign, Program, unweighted

# Fortran has no reserved words, but a module cannot share a name with what it declares or calls.
RESERVED = """block_length count dp ieee_arithmetic ieee_is_finite ieee_quiet_nan ieee_value int64
iso_c_binding iso_fortran_env lanes merge min mod present proved_first_sums proved_first_sums_unit
proved_power_sums proved_power_sums_unit proved_shift real refused size sqrt sum unfit"""

FAST_MATH = "Do not compile it with fast-math (-Ofast, or Intel's default): that loses the digits."

FILE = """\
$header

module $name
    use, intrinsic :: ieee_arithmetic, only: ieee_is_finite, ieee_quiet_nan, ieee_value
    use, intrinsic :: iso_c_binding, only: dp => c_double
    use, intrinsic :: iso_fortran_env, only: int64
    implicit none
    private
    $exports

    integer, parameter, public :: ${name}_order = $order
    integer, parameter, public :: ${name}_state_size = $size

    $codes

    !> $about
    !> A new state is empty.
    type, bind(c), public :: ${name}_state
        real(dp) :: $components
    end type ${name}_state
    $constants

contains

    $functions

end module $name"""

ABOUT_CODES = """\
! The optional argument stat is set to 0, or to one of these, and the state is then as it was.
! Without stat, an error stops the program."""

# Each code has a number, a name and a message, which cannot show a value.
CODES = {
    "bad_weight": (1, "bad_weight", "a weight must be finite and not negative"),
    "removed_too_much": (2, "removed_too_much", "cannot remove more weight than the state holds"),
    "negative_variance": (3, "negative_variance", "a variance cannot be negative"),
    "unequal_lengths": (4, "unequal_sizes", "need arrays of one size, or $count moments"),
}

LOOP = """\
$doc
pure function $function($arguments) result(sums)
    real(dp), intent(in) :: $arrays
    real(dp), value :: $centres
    real(dp) :: $variables
    real(dp), dimension(lanes) :: $totals
    integer :: i, lane, whole

    $start
    whole = size(xs) - mod(size(xs), lanes)
    do i = 0, whole - lanes, lanes
        do lane = 1, lanes
            $point
        end do
    end do
    i = whole
    do lane = 1, size(xs) - whole
        $point
    end do
    sums = [$sums]
end function $function"""

SYNTAX = syntax.WITHOUT_SEMICOLONS | {
    "doc": "!>",
    "none": "none",
    "1": "1.0_dp",
    "0": "0.0_dp",
    "true": ".true.",
    "self": "s",
    "number": "real(dp), intent(in)$optional :: $a",
    "flag": "logical, intent(in)$optional :: $a",
    "batch": "real(dp), intent(in) :: $a(:)",
    "weights": "real(dp), intent(in), optional :: $a(:)",
    "state": "type(${name}_state), intent(in) :: $a",
    "m": "real(dp), intent(in) :: m(0:)",
    "NaN": "ieee_value(0.0_dp, ieee_quiet_nan)",
    "sqrt": "sqrt($a)",
    "Variance": "${name}_var(s, $a)",
    "Differ": "$a /= $b",
    "Both": "$a .and. $b",
    "Either": "$a .or. $b",
    "Unfit": "unfit($a)",
    "Given": "present($a)",
    "Length": "size($a, kind=int64)",
    "Count": "real(size($a, kind=int64), dp)",
    "field": "$holder%$field",
    "element": "$array($index)",
    "first": "$array(start)",
    "current": "$array(i + lane)",
    **dict.fromkeys(["variable", "constant", "assign"], "$target = $value"),
    "combine": "",
    "total": "$target(lane) = $target(lane) + $value",
    "if": "if ($condition) then\n    $body\nend if",
    "short if": "if ($condition) $body",
    "return": "answer = $value\nreturn",
    "apply": "call $function($holder, $arguments)",
    "empty": "s = ${name}_state()",
    "copy": "$a = s",
    "heavier": "b = other\nif ($a < $b) then\n    b = into\n    into = other\nend if",
    "blocks": """\
last = 0
do while (last < size(xs, kind=int64))
    start = last + 1
    $skip
    last = min(last + block_length, size(xs, kind=int64))
    $body
end do""",
    "skip": """\
if (present(ws)) then
    if (ws(start) <= 0.0_dp) then
        last = start
        cycle
    end if
end if""",
    **dict.fromkeys(["batch block", "weights block"], "$a(start:last)"),
    "sums": "$a = $function($batch, $centre)",
    "loop": LOOP,
    "unit": "",
    "start total": "$a = 0.0_dp",
    "example empty": "use $name\ntype(${name}_state) :: s",
    "example changes": "call $function(s, $arguments)",
    "example reads": "v = $function(s, $arguments)",
}

HELPERS = {
    "unfit": """\
! Whether this is no weight. A NaN is never compared, as that could trap.
elemental logical function unfit(w)
    real(dp), intent(in) :: w

    unfit = merge(w, -1.0_dp, ieee_is_finite(w)) < 0.0_dp
end function unfit""",
    "refused": """\
! Whether a rule is broken. That is reported through stat, or else stops the program.
logical function refused(broken, code, stat)
    logical, intent(in) :: broken
    integer, intent(in) :: code
    integer, intent(out), optional :: stat

    refused = broken
    if (present(stat)) then
        stat = merge(code, 0, broken)
    else if (broken) then
        select case (code)
        $stops
        end select
    end if
end function refused""",
}


class FortranPrinter(procedures.ProcedurePrinter):
    SYNTAX, HELPERS, LANES = SYNTAX, HELPERS, syntax.LANES
    STYLE = Style("!", continuation=" &")

    def framed(self, procedure: s.Procedure, doc: list[str], body: list[str]) -> str:
        own, names, reads = self.holder("state"), procedure.parameters, procedure.kind == "reads"
        function = self.function(procedure.name, procedure.kind == "helper")
        head = [self.fill(f"type(${{name}}_state), intent({'in' if reads else 'inout'}) :: {own}")]
        for name in names:
            optional = ", optional" * (name in s.DEFAULTS)
            head.append(self.say(s.KINDS.get(name, "number"), a=name, optional=optional))
        start = ["if (present(stat)) stat = 0"] * ("xs" in names and bool(procedure.rules))
        head += ["integer, intent(out), optional :: stat"] * bool(procedure.rules)
        for name in (name for name in names if self.cased(name) != name):
            head.append(f"{'logical' if name == 'bias' else 'real(dp)'} :: {self.cased(name)}")
            start += [f"{self.cased(name)} = {self.say(s.DEFAULTS[name])}"]
            start += [f"if (present({name})) {self.cased(name)} = {name}"]
        unit, result = "subroutine", ""
        if reads:
            unit, result, body = "function", " result(answer)", body[:-1]
            head.append(
                self.fill(f"real(dp) :: answer{'(0:$last)' * (procedure.name == 'moments')}")
            )
        quality = "" if procedure.rules else "elemental " if procedure.name == "merge" else "pure "
        arguments = ", ".join([own, *names, *["stat"] * bool(procedure.rules)])
        lines = [*head, *self._declarations(procedure.body), "", *start, *body]
        first = f"{quality}{unit} {function}({arguments}){result}"
        return self.fill(f"$doc\n{first}\n    $body\nend {unit} {function}", doc=doc, body=lines)

    def _declarations(self, body: Sequence[s.Statement]) -> list[str]:
        every = list(s.walk(body))
        arrays = [
            f"{a.target}(0:{len(a.program.outputs) - 1})" for a in every if isinstance(a, s.Sums)
        ]
        copies = [getattr(a, "target", "b") for a in every if isinstance(a, s.Copy | s.Heavier)]
        groups = {
            "real(dp)": [*_variables(every), *dict.fromkeys(arrays)],
            self.fill("type(${name}_state)"): copies,
            "integer(int64)": ["start", "last"] * bool(arrays),
        }
        return [f"{kind} :: {', '.join(names)}" for kind, names in groups.items() if names]

    def parameters(self, names: Iterable[str]) -> list[str]:
        return list(names)

    def loop_words(self, program: Program, point: list[s.Statement]) -> dict[str, object]:
        return {
            "arguments": ", ".join(
                [*(f"{x}s" for x in program.point), self.names(program.symbols)]
            ),
            "arrays": ", ".join(f"{x}s(:)" for x in program.point),
            "centres": self.names(program.symbols),
            "variables": ", ".join([f"sums({len(program.outputs)})", *_variables(point)]),
            "sums": ", ".join(f"sum({total})" for total in program.outputs),
        }

    def statement(self, statement: s.Statement, declared: set[Symbol]) -> str:
        if isinstance(statement, s.EachWeight):  # To count vectorises, and to search does not.
            return self._refused("count(unfit(ws), kind=int64) > 0", "bad_weight")
        if isinstance(statement, s.Refuse):
            return self._refused(self.expression(statement.condition), statement.rule.code)
        return super().statement(statement, declared)

    def _refused(self, condition: str, code: str) -> str:
        return f"if (refused({condition}, {self.function(CODES[code][1])}, stat)) return"

    def sums(self, sums: s.Sums) -> str:
        """An absent array has no sections, so each call is written twice."""
        if W not in sums.program.point:
            return super().sums(sums)
        unit = super().sums(replace(sums, program=unweighted(sums.program)))
        return f"if (present(ws)) then\n    {super().sums(sums)}\nelse\n    {unit}\nend if"

    def results(self, values: Sequence[Expr]) -> str:
        if len(values) > 1 and s.NAN in values:
            return f"answer = {self.say('NaN')}\nanswer(0) = 0.0_dp\nreturn"
        text = self.listed(values)
        return self.say("return", value=text if len(values) == 1 else f"[{text}]")

    def cased(self, name: str) -> str:
        """An optional argument cannot be set, so its value has another name."""
        return (
            f"the_{name}"
            if name in self.current.parameters and name in ("w", "ddof", "bias")
            else name
        )

    def function(self, name: str, private: bool = False) -> str:
        return f"{'proved' if private else self.module.identifier}_{name}"

    def holder(self, name: str) -> str:
        return "into" if (name, self.current.name) == ("state", "merge") else super().holder(name)

    def field(self, holder: str, name: str) -> str:
        return super().field(holder, f"v(at_{name})" if self.module.is_default else name)

    def number(self, value: int) -> str:
        return f"{value}.0_dp"

    def decimal(self, text: str) -> str:
        return f"{text}_dp"


def source(module: Module) -> str:
    printer, name = FortranPrinter(module), module.identifier
    codes = [
        entry
        for code, entry in CODES.items()
        if any(r.code == code for r in printer.contents.rules)
    ]
    numbers = [f"integer, parameter, public :: {name}_{code} = {k}" for k, code, _ in codes]
    stops = [f'case ({name}_{code})\n    error stop "{name}: {text}"' for _, code, text in codes]
    components = ", ".join(f"{field} = 0.0_dp" for field in module.fields)
    constants = []
    if module.is_default:
        components = f"v({name}_state_size) = 0.0_dp"
        places = ", ".join(f"at_{field} = {k}" for k, field in enumerate(module.fields, 1))
        constants.append(f"integer, parameter :: {places}")
    if printer.contents.loops:
        constants += ["", "! Values are taken a block at a time, into partial sums that vectorise."]
        constants += [printer.fill("integer, parameter :: block_length = $block, lanes = $lanes")]
    exports = ", ".join(map(printer.function, module.chosen))
    return printer.file(
        FILE,
        FAST_MATH,
        exports=[f"public :: {exports}"] * bool(exports),
        codes=[*ABOUT_CODES.split("\n"), *numbers] if codes else [],
        stops=printer.fill("\n".join(stops)),
        components=components,
        constants=constants,
        last=len(module.results) - 1,
    )


def _variables(statements: Iterable[s.Statement]) -> list[str]:
    targets = (each.target for each in statements if isinstance(each, Assign))
    return [target.name for target in dict.fromkeys(targets) if not s.holder_of(target)]
