module Words.Program

open System
open System.IO

// Counts the words of a file.
let private split (line: string) =
    line.Split([| ' '; '\t' |], StringSplitOptions.RemoveEmptyEntries)

let count path =
    File.ReadLines path
    |> Seq.collect split
    |> Seq.countBy (fun word -> word.ToLower())
    |> Seq.sortByDescending snd
    |> Seq.toList

[<EntryPoint>]
let main argv =
    let mutable shown = 0
    match argv with
    | [| path |] ->
        for word, n in count path do
            printfn "%s: %d" word n
            shown <- shown + 1
        0 // the exit code
    | _ ->
        eprintfn "usage: words FILE"
        1
