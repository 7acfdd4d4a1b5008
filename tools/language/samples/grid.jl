module Grids

using LinearAlgebra
using Statistics: mean
import Base: length, show

export Grid, refine!, spacing

abstract type AbstractGrid{T} end

"""
    Grid(points)

A sorted set of points on a line.
"""
struct Grid{T<:Real} <: AbstractGrid{T}
    points::Vector{T}
    name::Symbol
end

Base.length(g::Grid) = length(g.points)
spacing(g::Grid) = mean(diff(g.points))

function refine!(g::Grid{T}; passes::Int=1) where {T}
    passes > 0 || throw(ArgumentError("passes must be positive"))
    for i in 1:length(g)-1
        push!(g.points, (g.points[i] + g.points[i+1]) / 2)
    end
    sort!(g.points)
    return nothing
end

function show(io::IO, g::Grid)
    println(io, "Grid of $(length(g)) points")
end

end # module
