#!/bin/sh
# Prints the licence of everything that is built into the program. Run it from the top folder.
set -eu

section() {
	printf '\n======== %s ========\n\n' "$1"
	cat "$2"
}

section shaftwatch LICENSE
section uPlot internal/web/page/lib/uplot/LICENSE
section Inter internal/web/page/lib/inter/LICENSE
for os in linux windows; do
	GOOS=$os go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/shaftwatch
done | sort -u | while read -r module dir; do
	find "$dir" -maxdepth 1 -type f \( -iname 'licen[sc]e*' -o -iname 'copying*' -o -iname 'notice*' \) | sort |
		while read -r file; do section "$module" "$file"; done
done
# Some distributions keep Go's licence outside GOROOT.
if [ -f "$(go env GOROOT)/LICENSE" ]; then section Go "$(go env GOROOT)/LICENSE"; fi
