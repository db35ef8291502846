# Steps the ring of test_steppers.py. It reads each cell's level, and prints the state.
include(joinpath(pwd(), "family.jl"))

function f!(du, y, cells, t, level)
    du .= cos(t) .- y[:, cells[level]] .* y[2:-1:1, mod.(cells[level], 600) .+ 1]
end

u = reshape(sin.(0:1199), 2, 600)
for k in 0:1
    of = parse.(Int, split(readline())) .+ 1
    cells = [findall(of .== l) for l in 1:rk_ring.LEVELS]
    reads = [findall((of .!= l) .& (circshift(of, 1) .== l)) for l in 1:rk_ring.LEVELS]
    rk_ring.step!(f!, u, cells, 0.25k, 0.25, rk_ring.workspace(u, cells, reads))
end
foreach(println, u)
