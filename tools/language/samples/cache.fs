namespace Service.Storage

open System
open System.Threading.Tasks
open Microsoft.Extensions.Logging

type IStore<'T> =
    abstract member Load: key: string -> Async<'T option>

type Message<'T> =
    | Get of string * AsyncReplyChannel<'T option>
    | Clear

/// Keeps recent values in memory.
[<Sealed>]
type Cache<'T>(store: IStore<'T>, logger: ILogger) =
    let mutable hits = 0

    member this.Fetch(key: string) =
        async {
            let! value = store.Load key
            do! Async.Sleep 10
            hits <- hits + 1
            return value |> Option.map (fun v -> key, v)
        }

    member val Name = "cache" with get, set
    static member Create(store, logger) = Cache<'T>(store, logger)
    override this.ToString() = sprintf "%s (%d hits)" this.Name hits

    interface IDisposable with
        member _.Dispose() = logger.LogInformation("closed")

[<AutoOpen>]
module internal Helpers =
    let inline keys (items: seq<string * 'T>) =
        items
        |> Seq.map fst
        |> Seq.filter (fun key -> not (String.IsNullOrEmpty key))
