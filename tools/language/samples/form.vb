Option Strict On
Imports System.IO
Imports System.Windows.Forms

Public Class MainForm
    Inherits Form

    Private Sub OpenButton_Click(ByVal sender As Object, ByVal e As EventArgs) Handles OpenButton.Click
        Dim path As String = PathBox.Text
        Dim count As Integer = 0
        Try
            If File.Exists(path) Then
                count = File.ReadAllLines(path).Length
            End If
        Catch ex As IOException
            MessageBox.Show("Cannot read " & path)
        End Try
        Console.WriteLine(count)
    End Sub
End Class
