Imports System
Imports System.Collections.Generic

Namespace Banking
    ''' <summary>
    ''' An account and its history.
    ''' </summary>
    Public Class Account
        Private ReadOnly _history As New List(Of Decimal)
        Public Property Owner As String

        Public Sub New(ByVal name As String)
            Me.Owner = name
        End Sub

        Public Function Balance() As Decimal
            Dim total As Decimal = 0
            For Each amount As Decimal In _history
                total += amount
            Next
            Return total
        End Function

        Public Sub Deposit(ByVal amount As Decimal)
            If amount <= 0 Then
                Throw New ArgumentException("amount")
            End If
            Console.WriteLine("Deposit for " & Owner)
        End Sub
    End Class
End Namespace
