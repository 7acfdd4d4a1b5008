using Printf
using LinearAlgebra, Random

const STEPS = 1_000

mutable struct State
    u::Vector{Float64}
    time::Float64
end

# One explicit step of the heat equation.
function step!(state::State, dt::Float64)
    n = length(state.u)
    next = zeros(Float64, n)
    @inbounds for i in 2:n-1
        next[i] = state.u[i] + dt * (state.u[i-1] - 2state.u[i] + state.u[i+1])
    end
    state.u .= next
    state.time += dt
    return nothing
end

function main()
    state = State(rand(100), 0.0)
    norms = Float64[]
    for k in 1:STEPS
        step!(state, 0.1)
        push!(norms, norm(state.u))
    end
    println("final norm: $(norms[end])")
end

main()
