! Steps the ring of test_steppers.py. It reads each cell's level, and prints the state.
module problem
  use, intrinsic :: iso_fortran_env, only: wp => real64
  use rk_ring
  implicit none
  integer, parameter :: n = 600
  type(level_cells) :: levels(level_count)
contains
  subroutine f(level, t, y, du)
    integer, intent(in) :: level
    real(wp), intent(in) :: t
    real(wp), intent(inout) :: y(:, :)
    real(wp), intent(out) :: du(:, :)
    du = cos(t) - y(:, levels(level)%cells) * y(2:1:-1, mod(levels(level)%cells, n) + 1)
  end subroutine f
end module problem

program driver
  use problem
  implicit none
  real(wp), allocatable :: u(:, :), work(:, :, :)
  integer :: of(n), i, k, l

  allocate (u(2, n), work(2, n, work_states))
  u(:, :) = reshape([(sin(real(i, wp)), i = 0, 2 * n - 1)], [2, n])
  do k = 0, 1
    read (*, *) of
    do l = 1, level_count
      levels(l)%cells = pack([(i, i = 1, n)], of == l - 1)
      levels(l)%reads = pack([(i, i = 1, n)], of /= l - 1 .and. cshift(of, -1) == l - 1)
    end do
    call step(f, levels, 0.25_wp * k, 0.25_wp, u, work)
  end do
  print "(es25.17)", u
end program driver
