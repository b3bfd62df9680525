! Solves the built-in line problem into a Fortran array, through iso_c_binding.
!
!     gfortran line.f90 $(pkg-config --libs kronwave)
program line
    use, intrinsic :: iso_c_binding
    use, intrinsic :: iso_fortran_env, only: error_unit
    implicit none

    interface
        integer(c_int) function kw_problem_create_builtin(name, options, problem) bind(c)
            import
            character(kind=c_char), intent(in) :: name(*)
            type(c_ptr), value :: options
            type(c_ptr), intent(out) :: problem
        end function
        integer(c_int) function kw_solver_create(problem, options, solver) bind(c)
            import
            type(c_ptr), value :: problem, options
            type(c_ptr), intent(out) :: solver
        end function
        type(c_ptr) function kw_solver_report(solver) bind(c)
            import
            type(c_ptr), value :: solver
        end function
        real(c_double) function kw_report_number(report, key) bind(c)
            import
            type(c_ptr), value :: report
            character(kind=c_char), intent(in) :: key(*)
        end function
        integer(c_int) function kw_solver_rhs(solver, b) bind(c)
            import
            type(c_ptr), value :: solver
            complex(c_double_complex), intent(out) :: b(*)
        end function
        integer(c_int) function kw_solver_solve(solver, b, ldb, b_columns, x, ldx, guess) bind(c)
            import
            type(c_ptr), value :: solver
            integer(c_int64_t), value :: ldb, ldx
            integer(c_int), value :: b_columns, guess
            complex(c_double_complex), intent(in) :: b(ldb, *)
            complex(c_double_complex), intent(inout) :: x(ldx, *)
        end function
        subroutine kw_solver_destroy(solver) bind(c)
            import
            type(c_ptr), value :: solver
        end subroutine
        subroutine kw_problem_destroy(problem) bind(c)
            import
            type(c_ptr), value :: problem
        end subroutine
        type(c_ptr) function kw_last_error() bind(c)
            import
        end function
        integer(c_size_t) function strlen(text) bind(c)
            import
            type(c_ptr), value :: text
        end function
    end interface

    type(c_ptr) :: problem, solver
    integer(c_int64_t) :: n, p
    complex(c_double_complex), allocatable :: b(:, :), x(:, :)

    call check(kw_problem_create_builtin("line"//c_null_char, c_null_ptr, problem))
    call check(kw_solver_create(problem, c_null_ptr, solver))
    n = nint(kw_report_number(kw_solver_report(solver), "n"//c_null_char), c_int64_t)
    p = nint(kw_report_number(kw_solver_report(solver), "basis_size"//c_null_char), c_int64_t)

    allocate (b(n, 1), x(n, p))
    call check(kw_solver_rhs(solver, b))
    call check(kw_solver_solve(solver, b, n, 1, x, n, 0))
    print '(a, 2es16.7)', "mean:", x(33, 1)
    print '(a, es16.7)', "variance of the real part:", sum(real(x(33, 2:))**2)

    deallocate (b, x)
    call kw_solver_destroy(solver)
    call kw_problem_destroy(problem)

contains

    subroutine check(status)
        integer(c_int), intent(in) :: status
        character(kind=c_char), pointer :: message(:)
        if (status /= 0) then
            call c_f_pointer(kw_last_error(), message, [strlen(kw_last_error())])
            write (error_unit, '(*(a))') "kronwave: ", message
            error stop
        end if
    end subroutine

end program
