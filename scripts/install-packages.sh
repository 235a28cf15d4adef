#!/bin/sh
# Installs the Debian packages that the tests need, if their programs are missing. The tests start
# their own servers on loopback, so no service has to run.
set -eu
PATH=$PATH:/usr/sbin

missing=
need() { command -v "$1" >/dev/null || missing="$missing $2"; }
need gcc "gcc libc6-dev" # for the race detector
need mosquitto mosquitto
need victoria-metrics victoria-metrics
need mbpoll mbpoll
need curl curl
need chromium chromium
need node nodejs # for the linter and the type check of the page
need npm npm
need pdftotext poppler-utils
need systemd-analyze systemd
[ -f /usr/share/fonts/truetype/nanum/NanumGothic.ttf ] || missing="$missing fonts-nanum"
if [ "${1:-}" = bench ]; then
	/usr/bin/python3 -c 'import scipy' 2>/dev/null || missing="$missing python3-scipy"
fi
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
	echo "There is no apt-get here. Install these by other means:$missing" >&2
	echo "Tests that need a missing program are skipped, or fail if CI is set." >&2
	exit 0
fi
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
$sudo apt-get update -qq
# shellcheck disable=SC2086 # a list of words
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
