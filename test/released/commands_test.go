package released_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const exitBadInput = 2

// run runs the binary in a folder and returns its standard output. Any verdict will do.
// An argument with a * stands for the files that match it.
func run(t *testing.T, dir, line string) []byte {
	t.Helper()
	cmd := exec.Command(testenv.Binary(t))
	for arg := range strings.FieldsSeq(line) {
		if files, _ := filepath.Glob(filepath.Join(dir, arg)); strings.Contains(arg, "*") {
			cmd.Args = append(cmd.Args, files...)
		} else {
			cmd.Args = append(cmd.Args, arg)
		}
	}
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if status := cmd.ProcessState.ExitCode(); status == exitBadInput || status < 0 {
		t.Fatalf("shaftwatch %s: %v\n%s", line, err, &stderr)
	}
	return out
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z][\w-]*) {1,}\p{Lu}`)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  `)
)

// commandsAndFlags reads the help texts. A flag that takes a value is listed with "VALUE".
func commandsAndFlags(t *testing.T) names {
	found := names{}
	addFlags := func(command, help string) {
		_, flags, _ := strings.Cut(help, "\nFlags:\n")
		for _, flag := range flagLine.FindAllStringSubmatch(flags, -1) {
			short, long, value := flag[1], flag[2], ""
			if flag[3] != "" {
				value = " VALUE"
			}
			found.add(command, long+value)
			if short != "" {
				found.add(command, short, "for", long)
			}
		}
	}
	help := string(run(t, ".", "--help"))
	addFlags("shaftwatch", help)
	_, commands, _ := strings.Cut(help, "\nUsage:\n")
	for _, command := range commandLine.FindAllStringSubmatch(commands, -1) {
		found.add("shaftwatch", command[1])
		addFlags("shaftwatch "+command[1], string(run(t, ".", command[1]+" --help")))
	}
	return found
}

// inputs returns a temporary copy of testdata.
func inputs(t *testing.T) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata")))
	return dir
}

// addCommands runs each line with --json, and adds the keys under the command's name.
func (n names) addCommands(t *testing.T, dir string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		n.addJSON(t, strings.Fields(line)[0], run(t, dir, line+" --json"))
	}
}

// commandJSON runs every command that has a result and needs no server. The inputs are chosen to
// fill the lists in the results.
func commandJSON(t *testing.T) names {
	found := names{}
	found.addCommands(t, inputs(t),
		"version",
		"simulate -c ship.yaml -o sweep --programme 0:30,90:105 --fault dropout@80-82",
		"analyze -c ship.yaml sweep/*.csv",
		"simulate -c geared-cpp.yaml -o geared --duration 30s",
		"analyze -c geared-cpp.yaml geared/*.csv",
		"simulate -c ship.yaml -o short --programme 0:80,3:80",
		"inspect short/trial.csv",
		"rainflow short/trial.csv --column stress",
		"check -c geared-cpp.yaml",
		"check -c crankshaft.yaml",
		"limits -c ship.yaml",
		"limits -c geared-cpp.yaml --rules all",
		"modes -c geared-cpp.yaml",
		"response -c turbine.yaml --rpm 60 --tune-rpm 52 --tune-order 4",
		"crankshaft -c crankshaft.yaml",
		"staircase specimens.csv",
		"align -c bearings.yaml",
		"align -c bearings.yaml --load intermediate=48+-1.1 --load forward_tube=46 --load engine1=80+-8",
		"jackup -c bearings.yaml --bearing intermediate typed.csv",
	)
	return found
}
