#!/bin/sh
# Records what a release offers in test/released/RELEASE, so that later commits are held to it.
# Usage: record-release.sh APIDIFF RELEASE, where RELEASE is a tag or a commit.
set -eu
apidiff=$1
release=${2:?name the tag or commit, as in: make record-release RELEASE=v1.1.0}
cd "$(dirname "$0")/.."

out=$PWD/test/released/$release
if [ -e "$out" ]; then
	echo "$out is there already. A release is recorded once." >&2
	exit 1
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/shaftwatch" "$work/record"

# Everything is taken from the release's own source. Only the code that makes the list is today's.
git archive --output "$work/source.tar" "$release"
tar -xf "$work/source.tar" -C "$work/shaftwatch"
rm -rf "$work/shaftwatch/test/released"
mkdir "$work/shaftwatch/test/released"
cp -R test/released/*.go test/released/testdata "$work/shaftwatch/test/released"
(
	cd "$work/shaftwatch"
	# With -trimpath, the export file names no folder of this machine.
	GOFLAGS=-trimpath "$apidiff" -m -w "$work/api.zip" "$(go list -m)"
	CI=true go test ./test/released -count 1 -run '^TestRecord$' -record "$work/record" -api "$work/api.zip"
)
mv "$work/record" "$out"
echo "Recorded $out. Commit it."
