// Streams a file to mimewise and prints the verdict.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"google.golang.org/grpc"

	pb "mimewise/v1"
)

const chunkBytes = 64 * 1024

func sniff(client pb.MimeServiceClient, file io.Reader, contentType string, early bool) (*pb.Classification, error) {
	// Returning cancels the call, so that a file that could not be read is not judged by its start.
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	stream, err := client.SniffStream(ctx)
	if err != nil {
		return nil, err
	}
	err = stream.Send(&pb.SniffStreamRequest{
		Declared:    &pb.Declared{ContentType: []string{contentType}},
		AnswerEarly: early,
	})
	for err == nil {
		chunk := make([]byte, chunkBytes)
		var n int
		if n, err = file.Read(chunk); n > 0 && (err == nil || err == io.EOF) {
			err = stream.Send(&pb.SniffStreamRequest{Content: chunk[:n]})
		}
	}
	// io.EOF from Send is no failure: the server has answered or refused, and CloseAndRecv says which.
	if err != io.EOF {
		return nil, err
	}
	reply, err := stream.CloseAndRecv()
	return reply.GetClassification(), err
}

func main() {
	log.SetFlags(0)
	early := len(os.Args) == 5 && os.Args[4] == "--early"
	if len(os.Args) != 4 && !early {
		log.Fatal("usage: client ADDRESS FILE CONTENT_TYPE [--early]")
	}
	file, err := os.Open(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	// From grpc-go 1.63, prefer grpc.NewClient with insecure.NewCredentials.
	connection, err := grpc.Dial(os.Args[1], grpc.WithInsecure())
	if err != nil {
		log.Fatal(err)
	}
	defer connection.Close()

	answer, err := sniff(pb.NewMimeServiceClient(connection), file, os.Args[3], early)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("detected=%s mismatch=%t risk=%s complete=%t\n",
		answer.Detected.Essence, answer.Verdict.Mismatch, answer.Verdict.Risk, answer.Complete)
}
