"""Runs the binary in $MIMEWISE_BIN, with made-up keys and against loopback only."""

import json
import os
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import boto3
import pytest
from moto import settings
from moto.server import ThreadedMotoServer

EVERYTHING = {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*"}]}
os.environ |= {"AWS_EC2_METADATA_DISABLED": "true", "no_proxy": "*"}


@pytest.fixture
def mimewise(tmp_path):
    def run(*words, **variables):
        environment = {"HOME": str(tmp_path), "AWS_EC2_METADATA_DISABLED": "true"} | variables
        command = [os.environ["MIMEWISE_BIN"], *map(str, words)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False, timeout=300)
        done.lines = [json.loads(line) for line in done.stdout.splitlines()] if "--json" in words else None
        return done

    return run


@pytest.fixture(scope="session")
def moto():
    """After the three calls that make a user, it checks every signature."""
    settings.INITIAL_NO_AUTH_ACTION_COUNT = 3
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())

    def client(service, key, secret):
        keys = {"aws_access_key_id": key, "aws_secret_access_key": secret}
        return boto3.client(service, endpoint_url=endpoint, region_name="us-east-1", **keys)

    iam = client("iam", "none", "none")
    iam.create_user(UserName="auditor")
    iam.put_user_policy(UserName="auditor", PolicyName="all", PolicyDocument=json.dumps(EVERYTHING))
    made = iam.create_access_key(UserName="auditor")["AccessKey"]
    key, secret = made["AccessKeyId"], made["SecretAccessKey"]
    variables = {"AWS_ACCESS_KEY_ID": key, "AWS_SECRET_ACCESS_KEY": secret}
    yield SimpleNamespace(endpoint=endpoint, key=key, secret=secret, variables=variables, s3=client("s3", key, secret))
    server.stop()


@pytest.fixture
def origin():
    """Starts a server that answers with `respond(request)`: a status, headers and a body. It keeps its requests."""
    servers = []

    def start(respond):
        class Handler(BaseHTTPRequestHandler):
            def log_message(self, *_):
                pass

            def answer(self):
                self.body = self.rfile.read(int(self.headers["Content-Length"] or 0))
                server.requests.append(self)
                status, headers, body = respond(self)
                self.send_response(status)
                for name, value in ({"Content-Length": len(body)} | headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(b"" if self.command == "HEAD" else body)

            do_GET = do_HEAD = do_POST = do_PUT = answer

        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.requests, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
