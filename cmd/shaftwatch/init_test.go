package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestInitWritesAFileThatPassesItsChecks(t *testing.T) {
	path := filepath.Join(t.TempDir(), "vessel.yaml")
	shaftwatch(t, "init", path).wantStatus(t, 0)
	shaftwatch(t, "check", "-c", path).wantStatus(t, 0)
	if written, _ := os.ReadFile(path); string(written) != shaftwatch(t, "init").wantStatus(t, 0).stdout {
		t.Error("the file differs from standard output")
	}
}

func TestInitsOptionalPartsWorkOnceUncommented(t *testing.T) {
	whole := regexp.MustCompile(`(?m)^( *)#(\S|  )`).ReplaceAllString(annotatedVessel, "$1$2")
	path := tempFile(t, "vessel.yaml", whole)
	shaftwatch(t, "modes", "-c", path).wantStatus(t, 0)
	shaftwatch(t, "align", "-c", path).wantStatus(t, 0)
}

func TestInitOverwritesNothing(t *testing.T) {
	path := tempFile(t, "vessel.yaml", "mine")
	o := shaftwatch(t, "init", "-c", path).wantStatus(t, 2)
	if kept, _ := os.ReadFile(path); string(kept) != "mine" || !strings.Contains(o.stderr, "exists") {
		t.Errorf("the file holds %q; stderr %q", kept, o.stderr)
	}
}
