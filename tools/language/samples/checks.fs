module Geometry.Tests

open System
open Xunit

type Shape =
    | Circle of radius: float
    | Rectangle of width: float * height: float

    member this.Area =
        match this with
        | Circle r -> Math.PI * r * r
        | Rectangle(w, h) -> w * h

let shapes = [ Circle 1.0; Rectangle(2.0, 3.0) ]

// The areas, least first.
let areas (items: Shape list) =
    items
    |> List.map (fun shape -> shape.Area)
    |> List.sort

[<Fact>]
let ``areas are positive`` () =
    let mutable sum = 0.0
    for area in areas shapes do
        printfn "%.2f" area
        sum <- sum + area
    Assert.True(sum > 0.0)

let squares =
    seq { for i in 1..10 do yield i * i }
    |> Seq.filter (fun n -> n % 2 = 0)
    |> Seq.iter (printfn "%d")
