#!/usr/bin/env bash
# Builds the archive that StarExec and CASC take.
#
#   scripts/package/starexec.sh ARCHIVE.tgz [BINARY]
#
# Without BINARY it builds a static one, which runs whatever C library the nodes have.
set -euo pipefail

if [ $# -lt 1 ] || [ $# -gt 2 ]; then
    echo "usage: $0 ARCHIVE.tgz [BINARY]" >&2
    exit 2
fi
root=$(cd "$(dirname "$0")/../.." && pwd)
binary=${2:-}
if [ -z "$binary" ]; then
    target=$(rustc -vV | sed -n 's/^host: //p')
    RUSTFLAGS="-C target-feature=+crt-static" cargo build --release --locked \
        --manifest-path "$root/Cargo.toml" --target "$target" --target-dir "$root/target"
    binary=$root/target/$target/release/herbrand
fi

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir "$stage/bin"
install -m 755 "$binary" "$stage/bin/herbrand"
for configuration in theorem nontheorem either; do
    install -m 755 "$root/scripts/package/starexec_run.sh" "$stage/bin/starexec_run_$configuration"
done
cp "$root"/LICENSE-* "$stage"
echo "$("$binary" --version), a theorem prover for first-order and higher-order logic" >"$stage/starexec_description.txt"
tar -czf "$stage/archive" -C "$stage" --owner=0 --group=0 bin starexec_description.txt LICENSE-APACHE LICENSE-MIT
mv "$stage/archive" "$1"
