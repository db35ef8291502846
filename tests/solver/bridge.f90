! The solver behind the interface of bridge.c.
module bridge
  use, intrinsic :: iso_c_binding
  use rk_test
  implicit none

  abstract interface
    subroutine c_f(t, u, du, context) bind(c)
      import
      real(c_double), value :: t
      real(c_double) :: u(*), du(*)
      type(c_ptr), value :: context
    end subroutine
    real(c_double) function c_radius(t, u, context) bind(c)
      import
      real(c_double), value :: t
      real(c_double) :: u(*)
      type(c_ptr), value :: context
    end function
    subroutine c_sum(values, count, context) bind(c)
      import
      real(c_double) :: values(*)
      integer(c_int), value :: count
      type(c_ptr), value :: context
    end subroutine
    subroutine c_output(t, u, context) bind(c)
      import
      real(c_double), value :: t
      real(c_double) :: u(*)
      type(c_ptr), value :: context
    end subroutine
  end interface

  type :: callbacks
    type(c_funptr) :: f, radius, sum, output
  end type

contains

  integer(c_int) function work_vectors() bind(c)
    work_vectors = RK_TEST_WORK
  end function

  subroutine call_f(t, u, du, context)
    real(c_double), intent(in) :: t, u(:)
    real(c_double), intent(out) :: du(:)
    class(*), intent(inout) :: context
    procedure(c_f), pointer :: f
    select type (context)
    type is (callbacks)
      call c_f_procpointer(context%f, f)
      call f(t, u, du, c_null_ptr)
    end select
  end subroutine

  real(c_double) function call_radius(t, u, context)
    real(c_double), intent(in) :: t, u(:)
    class(*), intent(inout) :: context
    procedure(c_radius), pointer :: radius
    call_radius = -1
    select type (context)
    type is (callbacks)
      call c_f_procpointer(context%radius, radius)
      call_radius = radius(t, u, c_null_ptr)
    end select
  end function

  subroutine call_sum(values, context)
    real(c_double), intent(inout) :: values(:)
    class(*), intent(inout) :: context
    procedure(c_sum), pointer :: add
    select type (context)
    type is (callbacks)
      call c_f_procpointer(context%sum, add)
      call add(values, size(values), c_null_ptr)
    end select
  end subroutine

  subroutine call_output(t, u, context)
    real(c_double), intent(in) :: t, u(:)
    class(*), intent(inout) :: context
    procedure(c_output), pointer :: output
    select type (context)
    type is (callbacks)
      call c_f_procpointer(context%output, output)
      call output(t, u, c_null_ptr)
    end select
  end subroutine

  integer(c_int) function solve(f, radius, sum, output, n, t0, t1, u, given, report, memory, work) &
      bind(c)
    type(c_funptr), value :: f, radius, sum, output
    integer(c_size_t), value :: n
    real(c_double), value :: t0, t1
    real(c_double) :: u(n), report(8), work(n, RK_TEST_WORK)
    real(c_double), target :: given(*)
    type(c_ptr), value :: memory
    type(rk_test_options) :: options
    type(rk_test_stats), pointer :: stats
    type(callbacks) :: context
    context = callbacks(f, radius, sum, output)
    options = rk_test_options(given(1), given(2), given(3), given(4), &
      max_evaluations=nint(given(5)), max_stages=nint(given(6)), resume=given(7) > 0, &
      nonnegative=given(8) > 0, output=call_output)
    options%times => given(10:9 + nint(given(9)))
    if (c_associated(radius)) options%radius => call_radius
    if (c_associated(sum)) options%sum => call_sum
    call c_f_pointer(memory, stats)
    call rk_test_solve(call_f, context, t0, t1, u, work, solve, options, stats)
    report(:4) = real([stats%evaluations, stats%steps, stats%rejected, int(stats%most_stages, 8)], 8)
    report(5:) = [stats%t, stats%next_step, stats%radius, real(stats%cause, 8)]
  end function
end module
