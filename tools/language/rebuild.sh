#!/bin/sh
# Fetches the pinned packages into DATA and trains src/detect/language/weights.bin on them.
set -eu

data=${1:?usage: rebuild.sh DATA}
here=$(dirname "$0")

python3 "$here/fetch.py" "$data"
cargo run --release --locked --manifest-path "$here/Cargo.toml" -- \
    train "$data" "$here/../../src/detect/language/weights.bin"
