Imports System

Module Primes
    ' Prints the primes below fifty.
    Sub Main()
        Dim n As Integer
        For n = 2 To 50
            If IsPrime(n) Then
                Console.WriteLine("Prime: " & n.ToString())
            End If
        Next
    End Sub

    Private Function IsPrime(ByVal n As Integer) As Boolean
        Dim divisor As Integer = 2
        Do While divisor * divisor <= n
            If n Mod divisor = 0 Then Return False
            divisor += 1
        Loop
        Return True
    End Function
End Module
