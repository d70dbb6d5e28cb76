! Serves the calls of toolchains.py from the generated module.
program driver
    use, intrinsic :: iso_c_binding, only: c_double, c_sizeof
    use, intrinsic :: iso_fortran_env, only: output_unit
    use stats
    implicit none
    character(16) :: op
    integer :: n, m, status
    real(c_double), allocatable :: xs(:), ws(:), w  ! what is not allocated is an absent argument
    real(c_double) :: flat($size), out($count)
    type(stats_state) :: s

    if (c_sizeof(s) /= 8 * stats_state_size) error stop "the state is not flat"
    do
        read (*, *, iostat=status) op, n, m
        if (status /= 0) exit
        allocate (xs(n))
        if (m < 0) then
            read (*, *) flat, xs
        else
            allocate (ws(m))
            read (*, *) flat, xs, ws
            if (m == 1) w = ws(1)
        end if
        s = transfer(flat, s)
        out = 0.0_c_double
        if (op == "empty") s = stats_state()
        $calls
        write (*, "(i0, *(es26.17e3))") status, transfer(s, flat), out
        flush (output_unit)
        deallocate (xs)
        if (allocated(ws)) deallocate (ws)
        if (allocated(w)) deallocate (w)
    end do
end program driver
