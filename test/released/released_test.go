// Package released_test fails when something that a release offered to its users is lost.
//
// Each folder here is one release. It holds a list for each guard, with one name on a line. A guard
// makes the same list from this checkout, and every released line must still be in it. New lines
// are welcome, so a new feature changes nothing here. See docs/development.md.
package released_test

import (
	"archive/zip"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var (
	recordDir = flag.String("record", "", "write this checkout's lists to the folder; see scripts/record-release.sh")
	apiFile   = flag.String("api", "", "with -record, the file that apidiff wrote for this checkout")
)

// names is a set of lines of a list.
type names map[string]bool

func (n names) add(words ...string) { n[strings.Join(words, " ")] = true }

// guard watches one kind of name.
type guard struct {
	file    string
	collect func(*testing.T) names
	// offers says whether a released line still holds. If it is nil, the same line must be there.
	offers func(now names, line string) bool
}

var guards = []guard{
	{file: "commands.txt", collect: commandsAndFlags},
	{file: "vessel-file.txt", collect: vesselFileKeys},
	{file: "command-json.txt", collect: commandJSON, offers: offersKey},
	{file: "routes.txt", collect: routes, offers: offersRoute},
	{file: "daemon.txt", collect: runningDaemon, offers: offersKey},
	{file: "records.txt", collect: storedRecords},
	{file: "influxdb.txt", collect: influxSchema},
	{file: "json-objects.txt", collect: jsonObjects, offers: offersObject},
	{file: "alarm-kinds.txt", collect: alarmKinds},
}

func TestNothingReleasedIsLost(t *testing.T) {
	for _, g := range guards {
		t.Run(strings.TrimSuffix(g.file, ".txt"), func(t *testing.T) {
			t.Parallel()
			lists, _ := filepath.Glob(filepath.Join("*", g.file)) // the pattern is valid
			if len(lists) == 0 {
				t.Fatalf("no release has a list %s", g.file)
			}
			now := g.collect(t)
			for _, list := range lists {
				for line := range strings.SplitSeq(strings.TrimSpace(string(read(t, list))), "\n") {
					line = strings.TrimSuffix(line, "\r")
					if !now[line] && (g.offers == nil || !g.offers(now, line)) {
						t.Errorf("%s: lost or changed: %s", list, line)
					}
				}
			}
		})
	}
}

func TestRecord(t *testing.T) {
	if *recordDir == "" {
		t.Skip("only `make record-release` runs this")
	}
	requireEveryRecordType(t)
	for _, g := range guards {
		lines := slices.Sorted(maps.Keys(g.collect(t)))
		if len(lines) == 0 {
			t.Fatalf("found nothing for %s", g.file)
		}
		must(t, os.WriteFile(filepath.Join(*recordDir, g.file), []byte(strings.Join(lines, "\n")+"\n"), 0o644))
	}
	copyPublicPackages(t, *apiFile, filepath.Join(*recordDir, "api.zip"))
}

// copyPublicPackages copies apidiff's export file without the packages that no program can import.
func copyPublicPackages(t *testing.T, from, to string) {
	all, err := zip.OpenReader(from)
	must(t, err)
	defer all.Close()
	file, err := os.Create(to)
	must(t, err)
	public := zip.NewWriter(file)
	for _, entry := range all.File {
		folders := strings.Split(strings.TrimSuffix(entry.Name, ".x"), "/")
		if !slices.ContainsFunc(folders, func(f string) bool { return slices.Contains([]string{"internal", "cmd", "test", "deploy"}, f) }) {
			must(t, public.Copy(entry))
		}
	}
	must(t, public.Close())
	must(t, file.Close())
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return text
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
