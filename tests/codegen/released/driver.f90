! Serves the calls of toolchains.py from the generated module.
program driver
    use, intrinsic :: iso_c_binding, only: c_double, c_sizeof
    use, intrinsic :: iso_fortran_env, only: output_unit
    use stats
    implicit none
    character(16) :: op
    integer :: n, m, status
    real(c_double), allocatable :: xs(:), ws(:), w  ! what is not allocated is an absent argument
    type(stats_state) :: s

    if (c_sizeof(s) /= 8 * stats_state_size) error stop "the state is not flat"
    do
        read (*, *, iostat=status) op, n, m
        if (status /= 0) exit
        allocate (xs(n))
        if (m < 0) then
            read (*, *) s%v, xs
        else
            allocate (ws(m))
            read (*, *) s%v, xs, ws
            if (m == 1) w = ws(1)
        end if
        if (op == "empty") s = stats_state()
        if (op == "push") call stats_push(s, xs(1), w, status)
        if (op == "update") call stats_update(s, xs, ws, status)
        if (op == "remove") call stats_remove(s, xs, ws, status)
        if (op == "merge") call stats_merge(s, stats_state(xs))
        if (op == "from_moments") call stats_from_moments(s, xs, status)
        write (*, "(i0, *(es26.17e3))") status, s%v, stats_moments(s)
        flush (output_unit)
        deallocate (xs)
        if (allocated(ws)) deallocate (ws)
        if (allocated(w)) deallocate (w)
    end do
end program driver
