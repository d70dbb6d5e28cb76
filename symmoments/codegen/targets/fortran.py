"""Fortran 2008: one module. Its state has the layout of the C target's."""

from collections.abc import Collection, Sequence

from sympy import Symbol

from symmoments.codegen.module import RULES, Module
from symmoments.codegen.printers.infix import filled
from symmoments.codegen.printers.procedures import FAST_MATH, ProcedurePrinter, Scope
from symmoments.formulas.definitions import W
from symmoments.formulas.program import Assign, Call, Program, Record, Total

# Fortran has no reserved words, but a module cannot share a name with what it declares or calls.
RESERVED = """block_length count dp empty_share ieee_arithmetic ieee_is_finite ieee_is_nan
ieee_quiet_nan ieee_value int64 iso_c_binding iso_fortran_env lanes merge min mod next_block present
proved proved_first_sums proved_first_sums_unit proved_from_moments proved_merge proved_moments
proved_power_sums proved_power_sums_unit proved_push proved_remove proved_shift proved_update real
refusal refused size start sum"""

EXAMPLE = """\
Example, after `use $name`:
  type(${name}_state) :: s
  call ${name}_update(s, xs)
  print *, ${name}_moments(s)  ! $results"""

FILE = """\
$header

module $name
    use, intrinsic :: ieee_arithmetic, only: ieee_is_finite, ieee_is_nan, ieee_quiet_nan, ieee_value
    use, intrinsic :: iso_c_binding, only: dp => c_double
    use, intrinsic :: iso_fortran_env, only: int64
    implicit none
    private
    public :: ${name}_push, ${name}_update
    public :: ${name}_merge, ${name}_remove
    public :: ${name}_moments, ${name}_from_moments

    integer, parameter, public :: ${name}_order = $order
    integer, parameter, public :: ${name}_state_size = $size

    ! The optional argument stat is set to 0, or to one of these, and the state is then as it was.
    ! Without stat, an error stops the program.
    integer, parameter, public :: ${name}_bad_weight = 1  ! negative, infinite or NaN
    integer, parameter, public :: ${name}_removed_too_much = 2
    integer, parameter, public :: ${name}_negative_variance = 3
    integer, parameter, public :: ${name}_unequal_sizes = 4

    !> The doubles $fields. A new state is empty. To save it, or to
    !> reduce it over MPI, use its array v.
    type, bind(c), public :: ${name}_state
        real(dp) :: v(${name}_state_size) = 0.0_dp
    end type ${name}_state

    integer, parameter :: block_length = $block  ! values taken at a time
    integer, parameter :: lanes = $lanes  ! separate partial sums, for the compiler to vectorise
    real(dp), parameter :: empty_share = ${empty_share}_dp  ! a smaller remainder is rounding

contains

    !> Add the value x, with weight w, or 1.
    subroutine ${name}_push(s, x, w, stat)
        type(${name}_state), intent(inout) :: s
        real(dp), intent(in) :: x
        real(dp), intent(in), optional :: w
        integer, intent(out), optional :: stat
        real(dp) :: weight

        weight = 1.0_dp
        if (present(w)) weight = w
        if (refused(refusal([x], [weight]), stat)) return
        if (weight <= 0.0_dp) return
        call start(s, x)
        s%v = proved_push(s%v, x, weight)
    end subroutine ${name}_push

    !> Add a batch of values, with optional weights. This is much faster than pushing them.
    subroutine ${name}_update(s, xs, ws, stat)
        type(${name}_state), intent(inout) :: s
        real(dp), intent(in) :: xs(:)
        real(dp), intent(in), optional :: ws(:)
        integer, intent(out), optional :: stat
        integer(int64) :: first, last

        if (refused(refusal(xs, ws), stat)) return
        last = 0
        do
            call next_block(xs, ws, first, last)
            if (first > last) exit
            call start(s, xs(first))
            if (present(ws)) then
                s%v = proved_update(s%v, xs(first:last), ws(first:last))
            else
                s%v = proved_update(s%v, xs(first:last))
            end if
        end do
    end subroutine ${name}_update

    !> Add the data of another state. Arrays of states merge element by element.
    elemental subroutine ${name}_merge(into, other)
        type(${name}_state), intent(inout) :: into
        type(${name}_state), intent(in) :: other

        ! The new mean is most accurate as a correction to that of the heavier side.
        if (other%v(1) <= 0.0_dp) return
        if (into%v(1) <= 0.0_dp) then
            into = other
        else if (into%v(1) < other%v(1)) then
            into%v = proved_merge(other%v, into%v)
        else
            into%v = proved_merge(into%v, other%v)
        end if
    end subroutine ${name}_merge

    !> Take out values that were added before. Digits are lost if they dominated the state.
    subroutine ${name}_remove(s, xs, ws, stat)
        type(${name}_state), intent(inout) :: s
        real(dp), intent(in) :: xs(:)
        real(dp), intent(in), optional :: ws(:)
        integer, intent(out), optional :: stat
        integer(int64) :: first, last, n
        real(dp) :: left

        if (refused(refusal(xs, ws), stat)) return
        n = size(xs, kind=int64)
        left = s%v(1) - real(n, dp)
        if (present(ws)) then
            left = s%v(1)
            do first = 1, n, block_length
                left = left - sum(ws(first:min(first + block_length - 1, n)))
            end do
        end if
        if (left < -empty_share * s%v(1)) then
            if (refused(${name}_removed_too_much, stat)) return
        else if (left <= empty_share * s%v(1)) then
            s%v = 0.0_dp
            return
        end if
        last = 0
        do
            call next_block(xs, ws, first, last)
            if (first > last) exit
            if (present(ws)) then
                s%v = proved_remove(s%v, xs(first:last), ws(first:last))
            else
                s%v = proved_remove(s%v, xs(first:last))
            end if
        end do
    end subroutine ${name}_remove

    !> The array $results, where Mk is the weighted mean of (x - mean)**k.
    !> Assign it to m(0:$order), and m(k) is Mk. All but the weight are NaN if there is no data.
    pure function ${name}_moments(s) result(m)
        type(${name}_state), intent(in) :: s
        real(dp) :: m(0:$order)

        if (s%v(1) <= 0.0_dp) then
            m(0) = 0.0_dp
            m(1:) = ieee_value(0.0_dp, ieee_quiet_nan)
        else
            m = proved_moments(s%v)
        end if
    end function ${name}_moments

    !> Set the state from $results, when the data is gone.
    subroutine ${name}_from_moments(s, m, stat)
        type(${name}_state), intent(inout) :: s
        real(dp), intent(in) :: m(0:)
        integer, intent(out), optional :: stat

        if (refused(merge(0, ${name}_unequal_sizes, size(m) == $count), stat)) return
        if (refused(refusal(m(1:1), m(0:0)), stat)) return
        if (.not. ieee_is_nan(m(2))) then
            if (refused(merge(${name}_negative_variance, 0, m(2) < 0.0_dp), stat)) return
        end if
        s%v = 0.0_dp
        if (m(0) <= 0.0_dp) return
        $from_moments
    end subroutine ${name}_from_moments

    ! What is wrong with a batch, or 0. To count vectorises, and to search does not.
    pure integer function refusal(xs, ws)
        real(dp), intent(in) :: xs(:)
        real(dp), intent(in), optional :: ws(:)

        refusal = 0
        if (.not. present(ws)) return
        if (size(ws, kind=int64) /= size(xs, kind=int64)) then
            refusal = ${name}_unequal_sizes
        else if (count(.not. ieee_is_finite(ws), kind=int64) > 0) then
            refusal = ${name}_bad_weight
        else if (count(ws < 0.0_dp, kind=int64) > 0) then
            refusal = ${name}_bad_weight
        end if
    end function refusal

    ! Whether code is an error. It is reported through stat, or else stops the program.
    logical function refused(code, stat)
        integer, intent(in) :: code
        integer, intent(out), optional :: stat

        refused = code /= 0
        if (present(stat)) then
            stat = code
        else if (code == ${name}_bad_weight) then
            error stop "$name: a weight must be finite and not negative"
        else if (code == ${name}_removed_too_much) then
            error stop "$name: cannot remove more weight than the state holds"
        else if (code == ${name}_negative_variance) then
            error stop "$name: a variance cannot be negative"
        else if (code == ${name}_unequal_sizes) then
            error stop "$name: need a weight for each value, or $count moments"
        end if
    end function refused

    ! The block after the one that ended at last. It starts at a value that has weight.
    pure subroutine next_block(xs, ws, first, last)
        real(dp), intent(in) :: xs(:)
        real(dp), intent(in), optional :: ws(:)
        integer(int64), intent(out) :: first
        integer(int64), intent(inout) :: last

        do first = last + 1, size(xs, kind=int64)
            if (.not. present(ws)) exit
            if (ws(first) > 0.0_dp) exit
        end do
        last = min(first + block_length - 1, size(xs, kind=int64))
    end subroutine next_block

    ! An empty state takes its first value as its centre, which keeps constant data exact.
    pure subroutine start(s, x)
        type(${name}_state), intent(inout) :: s
        real(dp), intent(in) :: x

        if (s%v(1) <= 0.0_dp) then
            s%v = 0.0_dp
            s%v(2) = x
        end if
    end subroutine start

    $proved

end module $name
"""

FUNCTION = """\
pure function $function($parameters) result(out)
    $declarations

    $body
end function $function"""

LOOP = """\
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
end do"""


class FortranPrinter(ProcedurePrinter):
    COMMENT, CONTINUATION = "!", " &"

    def number(self, value: int) -> str:
        return f"{value}.0_dp"

    def framed(self, program: Program, body: list[str], scope: Scope) -> str:
        parameters = [item.name for item in program.inputs] + [f"{s}s" for s in program.batch]
        results = [f"sum({symbol})" if program.point else symbol.name for symbol in program.outputs]
        return filled(
            FUNCTION,
            function=self.function(program),
            parameters=", ".join(parameters),
            declarations=self._declarations(program, scope),
            body=[*body, f"out = [{', '.join(results)}]"],
        )

    def _declarations(self, program: Program, scope: Scope) -> list[str]:
        records = [item for item in program.inputs if isinstance(item, Record)]
        totals = program.outputs if program.point else ()
        own = [s for s in (*program.point, *scope.variables) if s not in (*program.inputs, *totals)]
        own = [s for s in own if s in scope.read]
        longest = max((len(callee.outputs) for callee in program.callees), default=0)
        groups = {
            "real(dp), intent(in)": [f"{item.name}({len(item.fields)})" for item in records],
            "real(dp), value": [item.name for item in program.inputs if item not in records],
            "real(dp), intent(in), contiguous": ["xs(:)"] if program.batch else [],
            "real(dp), intent(in), contiguous, optional": ["ws(:)"] if W in program.batch else [],
            f"real(dp), dimension({len(program.outputs)})": ["out"],
            "real(dp), dimension(lanes)": [total.name for total in totals],
            "real(dp)": [*map(str, own), *([f"returned({longest})"] if longest else [])],
            "integer": ["i", "lane", "whole"] if program.point else [],
        }
        return [f"{kind} :: {', '.join(names)}" for kind, names in groups.items() if names]

    def loop(self, program: Program, point: list[str]) -> list[str]:
        centre = self.names(program.symbols)
        start = [f"{total} = 0.0_dp" for total in program.outputs]
        read = ["x = xs(i + lane)"]
        if W in program.point:
            unit = f"    out = {self.function(program)}_unit({centre}, xs)"
            start = ["if (.not. present(ws)) then", unit, "    return", "end if", *start]
            read += [
                "w = ws(i + lane)",
                f"x = merge(x, {centre}, w > 0.0_dp)  ! drops a NaN of weight zero",
            ]
        return filled(LOOP, start=start, point=read + point).split("\n")

    def total(self, step: Total) -> str:
        return f"{step.target}(lane) = {step.target}(lane) + {self.expression(step.value)}"

    def assignment(self, step: Assign, scope: Scope) -> str:
        return f"{step.target} = {self.expression(step.value, step.target)}"

    def call(self, step: Call, needed: Collection[Symbol], scope: Scope) -> list[str]:
        arguments = self.names(step.arguments) + (", xs, ws" if step.program.batch else "")
        call = f"returned(1:{len(step.targets)}) = {self.function(step.program)}({arguments})"
        return [call, *self.unpacked(step.targets, "returned", needed, scope)]

    def unpacked(
        self, targets: Sequence[Symbol], array: str, needed: Collection[Symbol], scope: Scope
    ) -> list[str]:
        return [f"{s} = {array}({k})" for k, s in enumerate(targets, 1) if s in needed]


def source(module: Module) -> str:
    printer = FortranPrinter(module)
    spread = ", ".join(f"m({k})" for k in range(module.order + 1))
    return printer.file(
        FILE,
        EXAMPLE,
        RULES,
        FAST_MATH.format(flags="-Ofast, -ffast-math, Intel's default -fp-model=fast"),
        count=module.order + 1,
        from_moments=printer.broken(f"s%v = proved_from_moments({spread})"),
    )
