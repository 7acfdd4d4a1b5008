apiVersion: v2
name: mimewise
description: A gRPC service that tells what content really is, whether its label is true and how to serve it safely
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.27.0-0"
keywords: [mime, content-type, grpc, uploads]
