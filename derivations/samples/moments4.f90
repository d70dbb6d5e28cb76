! Weighted moments to order 4, updated without the old data.
! Derived and proved by symmoments 0.1.0. You may use this file under any licence.
!   symmoments generate --order 4 --target fortran
! Do not compile it with fast-math (-Ofast, or Intel's default): that loses the digits.
! Example:
!   use moments4
!   type(moments4_state) :: s
!   call moments4_push(s, x, w)
!   v = moments4_var(s, ddof)

module moments4
    use, intrinsic :: ieee_arithmetic, only: ieee_is_finite, ieee_quiet_nan, ieee_value
    use, intrinsic :: iso_c_binding, only: dp => c_double
    use, intrinsic :: iso_fortran_env, only: int64
    implicit none
    private
    public :: moments4_push, moments4_pop, moments4_update, moments4_remove, moments4_merge, &
        moments4_decay, moments4_mean, moments4_var, moments4_std, moments4_skew, &
        moments4_kurtosis, moments4_moments, moments4_from_moments

    integer, parameter, public :: moments4_order = 4
    integer, parameter, public :: moments4_state_size = 6

    ! The optional argument stat is set to 0, or to one of these, and the state is then as it was.
    ! Without stat, an error stops the program.
    integer, parameter, public :: moments4_bad_weight = 1
    integer, parameter, public :: moments4_removed_too_much = 2
    integer, parameter, public :: moments4_negative_variance = 3
    integer, parameter, public :: moments4_unequal_sizes = 4

    !> The weight, a centre near the mean, and the sums of powers about it.
    !> A new state is empty.
    type, bind(c), public :: moments4_state
        real(dp) :: v(moments4_state_size) = 0.0_dp
    end type moments4_state
    integer, parameter :: at_weight = 1, at_centre = 2, at_s1 = 3, at_s2 = 4, at_s3 = 5, at_s4 = 6

    ! Values are taken a block at a time, into partial sums that vectorise.
    integer, parameter :: block_length = 2048, lanes = 32

contains

    !> Add the value x, with weight w. A weight is finite and not negative; 0 drops the value.
    subroutine moments4_push(s, x, w, stat)
        type(moments4_state), intent(inout) :: s
        real(dp), intent(in) :: x
        real(dp), intent(in), optional :: w
        integer, intent(out), optional :: stat
        real(dp) :: the_w
        real(dp) :: total, new_centre, deviation, term

        the_w = 1.0_dp
        if (present(w)) the_w = w
        if (refused(unfit(the_w), moments4_bad_weight, stat)) return
        if (the_w <= 0.0_dp) return
        if (s%v(at_weight) <= 0.0_dp) s%v(at_centre) = x
        total = s%v(at_weight) + the_w
        new_centre = s%v(at_centre) + (s%v(at_s1) + the_w * (x - s%v(at_centre))) / total
        call proved_shift(s, s%v(at_centre) - new_centre)
        deviation = x - new_centre
        term = the_w * deviation
        s%v(at_s1) = s%v(at_s1) + term
        term = deviation * term
        s%v(at_s2) = s%v(at_s2) + term
        term = deviation * term
        s%v(at_s3) = s%v(at_s3) + term
        s%v(at_s4) = s%v(at_s4) + deviation * term
        s%v(at_weight) = total
        s%v(at_centre) = new_centre
    end subroutine moments4_push

    !> Take out the value x, with weight w, as it was added. Digits are lost if it dominated.
    subroutine moments4_pop(s, x, w, stat)
        type(moments4_state), intent(inout) :: s
        real(dp), intent(in) :: x
        real(dp), intent(in), optional :: w
        integer, intent(out), optional :: stat
        real(dp) :: the_w
        real(dp) :: left, slack, deviation, term, new_centre

        the_w = 1.0_dp
        if (present(w)) the_w = w
        if (refused(unfit(the_w), moments4_bad_weight, stat)) return
        if (the_w <= 0.0_dp) return
        left = s%v(at_weight) - the_w
        slack = 1e-10_dp * s%v(at_weight)
        if (refused(left < -slack, moments4_removed_too_much, stat)) return
        if (left <= slack .and. left <= 0.001_dp + 1e-5_dp * slack) then
            s = moments4_state()
            return
        end if
        s%v(at_weight) = s%v(at_weight) - the_w
        deviation = x - s%v(at_centre)
        term = the_w * deviation
        s%v(at_s1) = s%v(at_s1) - term
        term = deviation * term
        s%v(at_s2) = s%v(at_s2) - term
        term = deviation * term
        s%v(at_s3) = s%v(at_s3) - term
        s%v(at_s4) = s%v(at_s4) - deviation * term
        new_centre = s%v(at_centre) + s%v(at_s1) / s%v(at_weight)
        call proved_shift(s, s%v(at_centre) - new_centre)
        s%v(at_centre) = new_centre
    end subroutine moments4_pop

    !> Add a batch, with weights or with none. This is faster than pushing its values.
    subroutine moments4_update(s, xs, ws, stat)
        type(moments4_state), intent(inout) :: s
        real(dp), intent(in) :: xs(:)
        real(dp), intent(in), optional :: ws(:)
        integer, intent(out), optional :: stat
        real(dp) :: total, new_centre, first(0:1), sums(0:3)
        integer(int64) :: start, last

        if (present(stat)) stat = 0
        if (present(ws)) then
            if (refused(size(ws, kind=int64) /= size(xs, kind=int64), moments4_unequal_sizes, &
                stat)) return
            if (refused(count(unfit(ws), kind=int64) > 0, moments4_bad_weight, stat)) return
        end if
        last = 0
        do while (last < size(xs, kind=int64))
            start = last + 1
            if (present(ws)) then
                if (ws(start) <= 0.0_dp) then
                    last = start
                    cycle
                end if
            end if
            last = min(last + block_length, size(xs, kind=int64))
            if (s%v(at_weight) <= 0.0_dp) s%v(at_centre) = xs(start)
            if (present(ws)) then
                first = proved_first_sums(xs(start:last), ws(start:last), s%v(at_centre))
            else
                first = proved_first_sums_unit(xs(start:last), s%v(at_centre))
            end if
            total = s%v(at_weight) + first(0)
            new_centre = s%v(at_centre) + (s%v(at_s1) + first(1)) / total
            call proved_shift(s, s%v(at_centre) - new_centre)
            if (present(ws)) then
                sums = proved_power_sums(xs(start:last), ws(start:last), new_centre)
            else
                sums = proved_power_sums_unit(xs(start:last), new_centre)
            end if
            s%v(at_s1) = s%v(at_s1) + sums(0)
            s%v(at_s2) = s%v(at_s2) + sums(1)
            s%v(at_s3) = s%v(at_s3) + sums(2)
            s%v(at_s4) = s%v(at_s4) + sums(3)
            s%v(at_weight) = total
            s%v(at_centre) = new_centre
        end do
    end subroutine moments4_update

    !> Take out a batch, with weights or with none. Digits are lost if it dominated.
    subroutine moments4_remove(s, xs, ws, stat)
        type(moments4_state), intent(inout) :: s
        real(dp), intent(in) :: xs(:)
        real(dp), intent(in), optional :: ws(:)
        integer, intent(out), optional :: stat
        real(dp) :: left, slack, new_centre, first(0:1), sums(0:3)
        integer(int64) :: start, last

        if (present(stat)) stat = 0
        if (present(ws)) then
            if (refused(size(ws, kind=int64) /= size(xs, kind=int64), moments4_unequal_sizes, &
                stat)) return
            if (refused(count(unfit(ws), kind=int64) > 0, moments4_bad_weight, stat)) return
        end if
        left = s%v(at_weight)
        last = 0
        do while (last < size(xs, kind=int64))
            start = last + 1
            if (present(ws)) then
                if (ws(start) <= 0.0_dp) then
                    last = start
                    cycle
                end if
            end if
            last = min(last + block_length, size(xs, kind=int64))
            if (present(ws)) then
                first = proved_first_sums(xs(start:last), ws(start:last), s%v(at_centre))
            else
                first = proved_first_sums_unit(xs(start:last), s%v(at_centre))
            end if
            left = left - first(0)
        end do
        slack = 1e-10_dp * s%v(at_weight)
        if (refused(left < -slack, moments4_removed_too_much, stat)) return
        if (left <= slack .and. left <= 0.001_dp + &
            1e-5_dp * slack * real(size(xs, kind=int64), dp)) then
            s = moments4_state()
            return
        end if
        last = 0
        do while (last < size(xs, kind=int64))
            start = last + 1
            if (present(ws)) then
                if (ws(start) <= 0.0_dp) then
                    last = start
                    cycle
                end if
            end if
            last = min(last + block_length, size(xs, kind=int64))
            if (present(ws)) then
                first = proved_first_sums(xs(start:last), ws(start:last), s%v(at_centre))
            else
                first = proved_first_sums_unit(xs(start:last), s%v(at_centre))
            end if
            s%v(at_weight) = s%v(at_weight) - first(0)
            if (present(ws)) then
                sums = proved_power_sums(xs(start:last), ws(start:last), s%v(at_centre))
            else
                sums = proved_power_sums_unit(xs(start:last), s%v(at_centre))
            end if
            s%v(at_s1) = s%v(at_s1) - sums(0)
            s%v(at_s2) = s%v(at_s2) - sums(1)
            s%v(at_s3) = s%v(at_s3) - sums(2)
            s%v(at_s4) = s%v(at_s4) - sums(3)
            new_centre = s%v(at_centre) + s%v(at_s1) / s%v(at_weight)
            call proved_shift(s, s%v(at_centre) - new_centre)
            s%v(at_centre) = new_centre
        end do
    end subroutine moments4_remove

    !> Add the data of another state.
    elemental subroutine moments4_merge(into, other)
        type(moments4_state), intent(inout) :: into
        type(moments4_state), intent(in) :: other
        real(dp) :: total, new_centre
        type(moments4_state) :: b

        b = other
        if (into%v(at_weight) < b%v(at_weight)) then
            b = into
            into = other
        end if
        if (b%v(at_weight) <= 0.0_dp) return
        total = into%v(at_weight) + b%v(at_weight)
        new_centre = into%v(at_centre) + (into%v(at_s1) + b%v(at_s1) + &
            b%v(at_weight) * (b%v(at_centre) - into%v(at_centre))) / total
        call proved_shift(into, into%v(at_centre) - new_centre)
        call proved_shift(b, b%v(at_centre) - new_centre)
        into%v(at_s1) = into%v(at_s1) + b%v(at_s1)
        into%v(at_s2) = into%v(at_s2) + b%v(at_s2)
        into%v(at_s3) = into%v(at_s3) + b%v(at_s3)
        into%v(at_s4) = into%v(at_s4) + b%v(at_s4)
        into%v(at_weight) = total
        into%v(at_centre) = new_centre
    end subroutine moments4_merge

    !> Multiply every weight so far by a factor that is finite and not negative.
    subroutine moments4_decay(s, factor, stat)
        type(moments4_state), intent(inout) :: s
        real(dp), intent(in) :: factor
        integer, intent(out), optional :: stat

        if (refused(unfit(factor), moments4_bad_weight, stat)) return
        if (factor * s%v(at_weight) <= 0.0_dp) then
            s = moments4_state()
            return
        end if
        s%v(at_weight) = factor * s%v(at_weight)
        s%v(at_s1) = factor * s%v(at_s1)
        s%v(at_s2) = factor * s%v(at_s2)
        s%v(at_s3) = factor * s%v(at_s3)
        s%v(at_s4) = factor * s%v(at_s4)
    end subroutine moments4_decay

    !> The mean, or NaN if there is no data.
    pure function moments4_mean(s) result(answer)
        type(moments4_state), intent(in) :: s
        real(dp) :: answer

        if (s%v(at_weight) <= 0.0_dp) then
            answer = ieee_value(0.0_dp, ieee_quiet_nan)
            return
        end if
        answer = s%v(at_centre) + s%v(at_s1) / s%v(at_weight)
    end function moments4_mean

    !> The variance. ddof is 0 for a population, and 1 for a sample.
    pure function moments4_var(s, ddof) result(answer)
        type(moments4_state), intent(in) :: s
        real(dp), intent(in), optional :: ddof
        real(dp) :: the_ddof
        real(dp) :: answer
        real(dp) :: delta, m2

        the_ddof = 0.0_dp
        if (present(ddof)) the_ddof = ddof
        if (s%v(at_weight) <= 0.0_dp .or. s%v(at_weight) <= the_ddof) then
            answer = ieee_value(0.0_dp, ieee_quiet_nan)
            return
        end if
        delta = -s%v(at_s1) / s%v(at_weight)
        m2 = (s%v(at_s2) + delta * (s%v(at_s1) + (s%v(at_s1) + delta * s%v(at_weight)))) / &
            s%v(at_weight)
        if (m2 < 0.0_dp) m2 = 0.0_dp
        answer = m2 * (s%v(at_weight) / (s%v(at_weight) - the_ddof))
    end function moments4_var

    !> The standard deviation. ddof is 0 for a population, and 1 for a sample.
    pure function moments4_std(s, ddof) result(answer)
        type(moments4_state), intent(in) :: s
        real(dp), intent(in), optional :: ddof
        real(dp) :: the_ddof
        real(dp) :: answer

        the_ddof = 0.0_dp
        if (present(ddof)) the_ddof = ddof
        answer = sqrt(moments4_var(s, the_ddof))
    end function moments4_std

    !> The skewness. Without bias, it is corrected as that of a sample.
    pure function moments4_skew(s, bias) result(answer)
        type(moments4_state), intent(in) :: s
        logical, intent(in), optional :: bias
        logical :: the_bias
        real(dp) :: answer
        real(dp) :: m2, skew, correction
        type(moments4_state) :: moved

        the_bias = .true.
        if (present(bias)) the_bias = bias
        if (s%v(at_weight) <= 0.0_dp) then
            answer = ieee_value(0.0_dp, ieee_quiet_nan)
            return
        end if
        moved = s
        call proved_shift(moved, -moved%v(at_s1) / moved%v(at_weight))
        m2 = moved%v(at_s2) / moved%v(at_weight)
        if (m2 <= 0.0_dp) then
            answer = ieee_value(0.0_dp, ieee_quiet_nan)
            return
        end if
        skew = moved%v(at_s3) / moved%v(at_weight) / m2 / sqrt(m2)
        if (the_bias) then
            answer = skew
            return
        end if
        if (s%v(at_weight) <= 2.0_dp) then
            answer = ieee_value(0.0_dp, ieee_quiet_nan)
            return
        end if
        correction = &
            s%v(at_weight) * sqrt(1.0_dp - 1.0_dp / s%v(at_weight)) / (s%v(at_weight) - 2.0_dp)
        answer = correction * skew
    end function moments4_skew

    !> The excess kurtosis. Without bias, it is corrected as that of a sample.
    pure function moments4_kurtosis(s, bias) result(answer)
        type(moments4_state), intent(in) :: s
        logical, intent(in), optional :: bias
        logical :: the_bias
        real(dp) :: answer
        real(dp) :: m2, excess, correction
        type(moments4_state) :: moved

        the_bias = .true.
        if (present(bias)) the_bias = bias
        if (s%v(at_weight) <= 0.0_dp) then
            answer = ieee_value(0.0_dp, ieee_quiet_nan)
            return
        end if
        moved = s
        call proved_shift(moved, -moved%v(at_s1) / moved%v(at_weight))
        m2 = moved%v(at_s2) / moved%v(at_weight)
        if (m2 <= 0.0_dp) then
            answer = ieee_value(0.0_dp, ieee_quiet_nan)
            return
        end if
        excess = moved%v(at_s4) / moved%v(at_weight) / m2 / m2 - 3.0_dp
        if (the_bias) then
            answer = excess
            return
        end if
        if (s%v(at_weight) <= 3.0_dp) then
            answer = ieee_value(0.0_dp, ieee_quiet_nan)
            return
        end if
        correction = (s%v(at_weight) - 1.0_dp) / (s%v(at_weight) - 2.0_dp)
        answer = correction * (excess + (6.0_dp + 4.0_dp * excess) / (s%v(at_weight) - 3.0_dp))
    end function moments4_kurtosis

    !> The numbers weight, mean, M2, M3, M4, where Mk is the mean of (x - mean)^k. With no
    !> data, all but the weight are NaN.
    pure function moments4_moments(s) result(answer)
        type(moments4_state), intent(in) :: s
        real(dp) :: answer(0:4)
        real(dp) :: delta, mean, m2, m3, m4
        type(moments4_state) :: moved

        if (s%v(at_weight) <= 0.0_dp) then
            answer = ieee_value(0.0_dp, ieee_quiet_nan)
            answer(0) = 0.0_dp
            return
        end if
        moved = s
        delta = -moved%v(at_s1) / moved%v(at_weight)
        mean = moved%v(at_centre) - delta
        call proved_shift(moved, delta)
        m2 = moved%v(at_s2) / moved%v(at_weight)
        m3 = moved%v(at_s3) / moved%v(at_weight)
        m4 = moved%v(at_s4) / moved%v(at_weight)
        if (m2 < 0.0_dp) m2 = 0.0_dp
        if (m4 < 0.0_dp) m4 = 0.0_dp
        answer = [s%v(at_weight), mean, m2, m3, m4]
    end function moments4_moments

    !> Make the state of data of which only weight, mean, M2, M3, M4 are left.
    subroutine moments4_from_moments(s, m, stat)
        type(moments4_state), intent(inout) :: s
        real(dp), intent(in) :: m(0:)
        integer, intent(out), optional :: stat

        if (refused(size(m, kind=int64) /= 5, moments4_unequal_sizes, stat)) return
        if (refused(unfit(m(0)), moments4_bad_weight, stat)) return
        if (refused(m(2) < 0.0_dp, moments4_negative_variance, stat)) return
        if (m(0) <= 0.0_dp) then
            s = moments4_state()
            return
        end if
        s%v(at_s1) = 0.0_dp
        s%v(at_s2) = m(0) * m(2)
        s%v(at_s3) = m(0) * m(3)
        s%v(at_s4) = m(0) * m(4)
        s%v(at_weight) = m(0)
        s%v(at_centre) = m(1)
    end subroutine moments4_from_moments

    ! Take the sums about centre - delta instead.
    pure subroutine proved_shift(s, delta)
        type(moments4_state), intent(inout) :: s
        real(dp), intent(in) :: delta
        real(dp) :: gain

        gain = s%v(at_s3)
        s%v(at_s3) = s%v(at_s3) + delta * s%v(at_s2)
        s%v(at_s2) = s%v(at_s2) + delta * s%v(at_s1)
        s%v(at_s1) = s%v(at_s1) + delta * s%v(at_weight)
        gain = gain + s%v(at_s3)
        s%v(at_s3) = s%v(at_s3) + delta * s%v(at_s2)
        s%v(at_s2) = s%v(at_s2) + delta * s%v(at_s1)
        gain = gain + s%v(at_s3)
        s%v(at_s3) = s%v(at_s3) + delta * s%v(at_s2)
        s%v(at_s4) = s%v(at_s4) + delta * (s%v(at_s3) + gain)
    end subroutine proved_shift

    ! The sums of w (x - centre)^k over the batch, of order 0 to 1. Every w is 1.
    pure function proved_first_sums_unit(xs, centre) result(sums)
        real(dp), intent(in) :: xs(:)
        real(dp), value :: centre
        real(dp) :: sums(2)
        real(dp), dimension(lanes) :: t0, t1
        integer :: i, lane, whole

        t0 = 0.0_dp
        t1 = 0.0_dp
        whole = size(xs) - mod(size(xs), lanes)
        do i = 0, whole - lanes, lanes
            do lane = 1, lanes
                t0(lane) = t0(lane) + 1.0_dp
                t1(lane) = t1(lane) + xs(i + lane) - centre
            end do
        end do
        i = whole
        do lane = 1, size(xs) - whole
            t0(lane) = t0(lane) + 1.0_dp
            t1(lane) = t1(lane) + xs(i + lane) - centre
        end do
        sums = [sum(t0), sum(t1)]
    end function proved_first_sums_unit

    ! The sums of w (x - centre)^k over the batch, of order 0 to 1.
    pure function proved_first_sums(xs, ws, centre) result(sums)
        real(dp), intent(in) :: xs(:), ws(:)
        real(dp), value :: centre
        real(dp) :: sums(2), x, w
        real(dp), dimension(lanes) :: t0, t1
        integer :: i, lane, whole

        t0 = 0.0_dp
        t1 = 0.0_dp
        whole = size(xs) - mod(size(xs), lanes)
        do i = 0, whole - lanes, lanes
            do lane = 1, lanes
                x = xs(i + lane)
                w = ws(i + lane)
                if (w <= 0.0_dp) x = centre
                t0(lane) = t0(lane) + w
                t1(lane) = t1(lane) + w * (x - centre)
            end do
        end do
        i = whole
        do lane = 1, size(xs) - whole
            x = xs(i + lane)
            w = ws(i + lane)
            if (w <= 0.0_dp) x = centre
            t0(lane) = t0(lane) + w
            t1(lane) = t1(lane) + w * (x - centre)
        end do
        sums = [sum(t0), sum(t1)]
    end function proved_first_sums

    ! The sums of w (x - centre)^k over the batch, of order 1 to 4. Every w is 1.
    pure function proved_power_sums_unit(xs, centre) result(sums)
        real(dp), intent(in) :: xs(:)
        real(dp), value :: centre
        real(dp) :: sums(4), deviation, term
        real(dp), dimension(lanes) :: t1, t2, t3, t4
        integer :: i, lane, whole

        t1 = 0.0_dp
        t2 = 0.0_dp
        t3 = 0.0_dp
        t4 = 0.0_dp
        whole = size(xs) - mod(size(xs), lanes)
        do i = 0, whole - lanes, lanes
            do lane = 1, lanes
                deviation = xs(i + lane) - centre
                t1(lane) = t1(lane) + deviation
                term = deviation * deviation
                t2(lane) = t2(lane) + term
                term = deviation * term
                t3(lane) = t3(lane) + term
                t4(lane) = t4(lane) + deviation * term
            end do
        end do
        i = whole
        do lane = 1, size(xs) - whole
            deviation = xs(i + lane) - centre
            t1(lane) = t1(lane) + deviation
            term = deviation * deviation
            t2(lane) = t2(lane) + term
            term = deviation * term
            t3(lane) = t3(lane) + term
            t4(lane) = t4(lane) + deviation * term
        end do
        sums = [sum(t1), sum(t2), sum(t3), sum(t4)]
    end function proved_power_sums_unit

    ! The sums of w (x - centre)^k over the batch, of order 1 to 4.
    pure function proved_power_sums(xs, ws, centre) result(sums)
        real(dp), intent(in) :: xs(:), ws(:)
        real(dp), value :: centre
        real(dp) :: sums(4), x, w, deviation, term
        real(dp), dimension(lanes) :: t1, t2, t3, t4
        integer :: i, lane, whole

        t1 = 0.0_dp
        t2 = 0.0_dp
        t3 = 0.0_dp
        t4 = 0.0_dp
        whole = size(xs) - mod(size(xs), lanes)
        do i = 0, whole - lanes, lanes
            do lane = 1, lanes
                x = xs(i + lane)
                w = ws(i + lane)
                if (w <= 0.0_dp) x = centre
                deviation = x - centre
                term = w * deviation
                t1(lane) = t1(lane) + term
                term = deviation * term
                t2(lane) = t2(lane) + term
                term = deviation * term
                t3(lane) = t3(lane) + term
                t4(lane) = t4(lane) + deviation * term
            end do
        end do
        i = whole
        do lane = 1, size(xs) - whole
            x = xs(i + lane)
            w = ws(i + lane)
            if (w <= 0.0_dp) x = centre
            deviation = x - centre
            term = w * deviation
            t1(lane) = t1(lane) + term
            term = deviation * term
            t2(lane) = t2(lane) + term
            term = deviation * term
            t3(lane) = t3(lane) + term
            t4(lane) = t4(lane) + deviation * term
        end do
        sums = [sum(t1), sum(t2), sum(t3), sum(t4)]
    end function proved_power_sums

    ! Whether this is no weight. A NaN is never compared, as that could trap.
    elemental logical function unfit(w)
        real(dp), intent(in) :: w

        unfit = merge(w, -1.0_dp, ieee_is_finite(w)) < 0.0_dp
    end function unfit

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
            case (moments4_bad_weight)
                error stop "moments4: a weight must be finite and not negative"
            case (moments4_removed_too_much)
                error stop "moments4: cannot remove more weight than the state holds"
            case (moments4_negative_variance)
                error stop "moments4: a variance cannot be negative"
            case (moments4_unequal_sizes)
                error stop "moments4: need arrays of one size, or 5 moments"
            end select
        end if
    end function refused

end module moments4
