namespace Shop.Domain

open System
open System.Collections.Generic

/// A line of an order.
[<CLIMutable>]
type OrderLine =
    { Product: string
      Quantity: int
      Price: decimal }

[<RequireQualifiedAccess>]
type Status =
    | Draft
    | Placed of DateTime
    | Cancelled of reason: string

type OrderBook() =
    let orders = Dictionary<Guid, OrderLine list>()

    member this.Count = orders.Count

    member this.Add(id: Guid, lines: OrderLine list) =
        if orders.ContainsKey id then
            failwithf "order %A exists" id
        else
            orders.[id] <- lines

module Pricing =
    let total (lines: OrderLine list) =
        lines
        |> List.map (fun line -> line.Price * decimal line.Quantity)
        |> List.sum

    let describe status =
        match status with
        | Status.Draft -> printfn "draft"
        | Status.Placed date -> printfn "placed on %s" (date.ToString "d")
        | Status.Cancelled reason -> printfn $"cancelled: {reason}"
