package main

import (
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// startDemo runs the program in an empty folder, until it shows a speed and a stress. It returns the page's address.
func startDemo(t *testing.T, temp string, flags ...string) (*testenv.Process, string) {
	t.Helper()
	cmd := exec.Command(testenv.Binary(t), append([]string{"demo", "--http", "127.0.0.1:0", "--mqtt", "127.0.0.1:0"}, flags...)...)
	cmd.Dir, cmd.Env = temp, append(os.Environ(), "TMPDIR="+temp)
	demo := testenv.StartProcess(t, cmd)
	testenv.Eventually(t, "stress against its limit", func() bool {
		return demo.Exited() || regexp.MustCompile(`\d rpm +[\d.]+ MPa .* limit τ1 \d`).MatchString(demo.Output())
	})
	if demo.Exited() {
		t.Fatalf("the demo ended:\n%s", demo.Output())
	}
	return demo, regexp.MustCompile(`http://\S+`).FindString(demo.Output())
}

func TestDemoServesItsPageAndLeavesNothingBehind(t *testing.T) {
	temp := t.TempDir()
	demo, url := startDemo(t, temp)
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if page, _ := io.ReadAll(response.Body); !strings.Contains(string(page), "<html") {
		t.Errorf("the page is %.200s", page)
	}
	if status := demo.Stop(); status != 0 {
		t.Errorf("exit status %d:\n%s", status, demo.Output())
	}
	if left, _ := os.ReadDir(temp); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestDemoCarriesOnAfterBeingKilled(t *testing.T) {
	temp := t.TempDir()
	first, _ := startDemo(t, temp, "--data-dir", "kept")
	first.Kill()
	second, _ := startDemo(t, temp, "--data-dir", "kept")
	if status := second.Stop(); status != 0 || !strings.Contains(second.Output(), "carried on") || strings.Contains(second.Output(), "level=ERROR") {
		t.Errorf("exit status %d:\n%s", status, second.Output())
	}
	shaftwatch(t, "check", "-c", filepath.Join(temp, "kept", "demo.yaml")).wantStatus(t, 0)
}

func TestDemoRefusesWithACause(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	const free = "127.0.0.1:0"
	for want, flags := range map[string][]string{
		"--http cannot be used": {"--http", taken.Addr().String(), "--mqtt", free},
		"--mqtt cannot be used": {"--http", free, "--mqtt", taken.Addr().String()},
		"a real ship's data":    {"--http", free, "--mqtt", free, "--data-dir", filepath.Dir(tempFile(t, store.FileName, ""))},
	} {
		if o := shaftwatch(t, append([]string{"demo"}, flags...)...).wantStatus(t, 2); !strings.Contains(o.stderr, want) {
			t.Errorf("%v: %q, want %q", flags, o.stderr, want)
		}
	}
}
