#!/bin/sh
# Fails if a Go program written against a recorded release would no longer compile.
# Usage: check-api.sh APIDIFF
set -eu
apidiff=$1
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$apidiff" -m -w "$work/api.zip" "$(go list -m)"

status=0
for released in test/released/*/api.zip; do
	# apidiff exits with 0 whatever it finds, and names each internal package that it leaves out.
	changes=$("$apidiff" -m -incompatible "$released" "$work/api.zip" 2>"$work/log") || { cat "$work/log" >&2; exit 1; }
	if [ -n "$changes" ]; then
		echo "The exported Go API is not compatible with $released:" >&2
		echo "$changes" >&2
		status=1
	fi
done
exit $status
