"""Streams a file to mimewise and prints the verdict."""

import argparse
import sys
from collections.abc import Iterator
from typing import BinaryIO

import grpc
from mimewise.v1.classification_pb2 import Risk
from mimewise.v1.mime_service_pb2 import SniffStreamRequest
from mimewise.v1.mime_service_pb2_grpc import MimeServiceStub
from mimewise.v1.types_pb2 import Declared

CHUNK_BYTES = 64 * 1024


def requests(file: BinaryIO, content_type: str, answer_early: bool) -> Iterator[SniffStreamRequest]:
    # gRPC drives this from a thread of its own. It stops after an early answer, which may come in the middle of a
    # read, so the file is closed here and not by the caller. An exception here cancels the call.
    with file:
        yield SniffStreamRequest(declared=Declared(content_type=[content_type]), answer_early=answer_early)
        while chunk := file.read(CHUNK_BYTES):
            yield SniffStreamRequest(content=chunk)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("address")
    parser.add_argument("file", type=argparse.FileType("rb"))
    parser.add_argument("content_type")
    parser.add_argument("--early", action="store_true")
    args = parser.parse_args()

    with grpc.insecure_channel(args.address) as channel:
        try:
            reply = MimeServiceStub(channel).SniffStream(requests(args.file, args.content_type, args.early), timeout=60)
        except grpc.RpcError as error:
            sys.exit(f"{error.code().name}: {error.details()}")

    answer = reply.classification
    print(
        f"detected={answer.detected.essence} mismatch={str(answer.verdict.mismatch).lower()}",
        f"risk={Risk.Name(answer.verdict.risk)} complete={str(answer.complete).lower()}",
    )


if __name__ == "__main__":
    main()
