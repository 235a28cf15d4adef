package deploy

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(), name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestUnitIsCleanAndHardened(t *testing.T) {
	analyze := testenv.Tool(t, "systemd-analyze")
	// verify wants the program to exist.
	text := strings.ReplaceAll(read(t, "systemd/shaftwatch.service"), "/usr/bin/shaftwatch", os.Args[0])
	unit := filepath.Join(t.TempDir(), "shaftwatch.service")
	if err := os.WriteFile(unit, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	// An unknown key is only a warning, so any output about this unit fails.
	out, err := exec.Command(analyze, "verify", unit).CombinedOutput()
	if err != nil || strings.Contains(string(out), "shaftwatch") {
		t.Errorf("verify: %v\n%s", err, out)
	}
	// Exposure runs from 0 to 100; a unit with no hardening scores 96.
	if out, err := exec.Command(analyze, "security", "--offline=true", "--threshold=20", unit).CombinedOutput(); err != nil {
		t.Errorf("security: %v\n%s", err, out)
	}
}
