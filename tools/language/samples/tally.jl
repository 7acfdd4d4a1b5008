using Test
using DataFrames

include("utils.jl")

struct Tally{K}
    counts::Dict{K,Int}
end

function tally(items::AbstractVector{T}) where {T}
    counts = Dict{T,Int}()
    for item in items
        counts[item] = get(counts, item, 0) + 1
    end
    return Tally(counts)
end

function largest(t::Tally, n::Int)
    isempty(t.counts) && return nothing
    found = String[]
    for (key, count) in t.counts
        if count >= n
            push!(found, string(key))
        elseif count < 0
            error("bad count for $(key)")
        end
    end
    return map(x -> uppercase(x), found)
end

@testset "tally" begin
    t = tally([:a, :b, :a])
    @test t.counts[:a] == 2
    @test largest(t, 2) == ["A"]
    println("done")
end
