// Package layout holds the source tree to its design: imports follow the flow of data, and the
// public packages stay light.
package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	root   = "../.."
	module = "github.com/shaftwatch/shaftwatch/"
	// maxInternalFolders keeps internal/ short enough to take in at a glance.
	maxInternalFolders = 20
)

// layers lists the packages from the bottom up. A package may import only those in earlier rows.
//
// A name that ends in "/..." is a group: that folder, and every package below it that has no entry
// of its own. The members of a group may import their own sub-packages, but not one another.
var layers = [][]string{
	// Notations and numerics, which know nothing of ships.
	{"internal/buildinfo", "internal/format/...", "dsp", "internal/signal/timeline", "internal/broker/connection", "internal/broker/playback", "internal/store/columns"},
	{"ingest/internal/decimal", "ingest/internal/label", "ingest/internal/sample", "ingest/internal/stamp"},
	{"ingest/internal/..."},
	// The sources of samples, the engineering, and the way from samples to cycles.
	{"ingest", "ingest/mqtt", "assess/..."},
	{"internal/signal/...", "internal/format/specimenlog", "internal/format/sheet"},
	{"dsp/order", "internal/feature/steady", "internal/feature/infer"},
	// The vessel file, and the results.
	{"config", "internal/record"},
	{"internal/plant", "internal/credential", "internal/format/lineprotocol"},
	// The monitor.
	{"internal/feature/..."},
	{"internal/monitor"},
	// Where results go.
	{"internal/store", "internal/influx", "internal/broker", "internal/report"},
	{"internal/store/history", "internal/daemon/modbus"},
	// The work of the commands.
	{"internal/design"},
	{"internal/design/...", "internal/trial/feed", "internal/trial/course", "internal/trial/draft"},
	{"internal/design/response/..."}, // its report shows the modes too
	{"internal/trial", "internal/daemon"},
	{"internal/command/align", "internal/command/jackup/..."}, // the page serves what these three work out
	{"internal/command/campaign"},
	{"internal/web", "internal/command/view/series"},
	{"internal/command/...", "internal/sim/..."},
	{"internal/command/demo"}, // the only command in its group that needs the simulator
	{"cmd/shaftwatch"},
	// Support for tests, which the program never imports.
	{"internal/testenv"},
	{"internal/testenv/..."},
	{"test/...", "deploy/..."},
}

// unreachable lists what a package must not depend on, even through others. Each name covers the
// packages below it too.
var unreachable = map[string][]string{
	"dsp":         {"ingest", "assess", "config"},
	"dsp/order":   {"ingest", "assess", "config", "github.com/xuri"},
	"ingest/mqtt": {"config", "github.com/xuri", "github.com/nats-io"},
	"assess":      {"ingest", "config", "internal"},
}

// sourceImports maps each package to what its files import, on any operating system. The imports of
// test files are left out.
func sourceImports(t *testing.T) map[string][]string {
	t.Helper()
	imports := map[string][]string{}
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, d fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case d.IsDir() && name != "." && (strings.HasPrefix(d.Name(), ".") || d.Name() == "testdata" || d.Name() == "node_modules"):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		list := imports[path.Dir(name)]
		for _, spec := range file.Imports {
			list = append(list, strings.Trim(spec.Path.Value, `"`))
		}
		imports[path.Dir(name)] = slices.Compact(slices.Sorted(slices.Values(list)))
		return nil
	})
	if err != nil || len(imports["cmd/shaftwatch"]) == 0 {
		t.Fatalf("cannot read the source tree: %v", err)
	}
	return imports
}

func within(pkg, folder string) bool { return pkg == folder || strings.HasPrefix(pkg, folder+"/") }

// layerOf returns the row of a package's own entry, or else that of the nearest group, or -1.
func layerOf(pkg string) int {
	row := func(entry string) int {
		return slices.IndexFunc(layers, func(names []string) bool { return slices.Contains(names, entry) })
	}
	found := row(pkg)
	for folder := pkg; found < 0 && folder != "."; folder = path.Dir(folder) {
		found = row(folder + "/...")
	}
	return found
}

func mayImport(from, to string) bool {
	return layerOf(to) < layerOf(from) || layerOf(to) == layerOf(from) && within(to, from)
}

func TestImportsFollowTheFlowOfData(t *testing.T) {
	imports := sourceImports(t)
	for _, pkg := range slices.Sorted(maps.Keys(imports)) {
		if layerOf(pkg) < 0 {
			t.Errorf("%s is not in the table of layers; add it, in a row after all that it imports", pkg)
			continue
		}
		for _, name := range imports[pkg] {
			if to, ours := strings.CutPrefix(name, module); ours && !mayImport(pkg, to) {
				t.Errorf("%s imports %s, which is not in an earlier layer; move what they share to one that is", pkg, to)
			}
		}
	}
	for _, entry := range slices.Concat(layers...) {
		if _, err := os.Stat(filepath.Join(root, strings.TrimSuffix(entry, "/..."))); err != nil {
			t.Errorf("the table of layers lists %s, which does not exist", entry)
		}
	}
}

func TestTheTableRefusesImportsAgainstTheFlow(t *testing.T) {
	for _, pair := range [][2]string{
		{"internal/command/replay", "internal/sim"},
		{"config", "internal/feature/specimen"},
		{"internal/format/specimenlog", "internal/record"},
		{"internal/store", "internal/influx"},
		{"internal/monitor", "internal/store"},
		{"internal/command/export", "internal/command/replay"},
		{"cmd/shaftwatch", "internal/testenv"},
	} {
		if mayImport(pair[0], pair[1]) {
			t.Errorf("the table lets %s import %s", pair[0], pair[1])
		}
	}
	if layerOf("internal/newcomer") >= 0 || layerOf("internal/command/newcomer") < 0 {
		t.Error("a new package must need an entry, unless it is in a group")
	}
}

func TestPublicPackagesStayLight(t *testing.T) {
	imports := sourceImports(t)
	for pkg := range imports {
		var barred []string
		for folder, names := range unreachable {
			if within(pkg, folder) {
				barred = append(barred, names...)
			}
		}
		for reached, i := []string{pkg}, 0; i < len(reached); i++ {
			for _, name := range imports[reached[i]] {
				name = strings.TrimPrefix(name, module)
				if slices.ContainsFunc(barred, func(folder string) bool { return within(name, folder) }) {
					t.Errorf("%s must not depend on %s, which %s imports", pkg, name, reached[i])
				} else if !slices.Contains(reached, name) {
					reached = append(reached, name)
				}
			}
		}
	}
}

func TestInternalHasFewFolders(t *testing.T) {
	entries, err := os.ReadDir(filepath.Join(root, "internal"))
	if err != nil {
		t.Fatal(err)
	}
	if folders := slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return !e.IsDir() }); len(folders) > maxInternalFolders {
		t.Errorf("internal/ has %d folders, and the limit is %d; put the new package in a group", len(folders), maxInternalFolders)
	}
}
