package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// outcome is what a command line printed and returned.
type outcome struct {
	status         int
	stdout, stderr string
}

func shaftwatch(t *testing.T, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := execute(t.Context(), args, &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// wantStatus stops the test unless the command ended with that exit status.
func (o outcome) wantStatus(t *testing.T, status int) outcome {
	t.Helper()
	if o.status != status {
		t.Fatalf("exit status %d, want %d\nstdout: %.2000s\nstderr: %s", o.status, status, o.stdout, o.stderr)
	}
	return o
}

// decoded parses standard output, which must be one JSON object and nothing else.
func decoded[T any](t *testing.T, o outcome) T {
	t.Helper()
	var result T
	if err := json.Unmarshal([]byte(o.stdout), &result); err != nil {
		t.Fatalf("%v\nstdout: %.2000s\nstderr: %s", err, o.stdout, o.stderr)
	}
	return result
}

func tempFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestUsageErrorsExitWithTwo(t *testing.T) {
	for want, args := range map[string][]string{
		"unknown command": {"frobnicate"},
		"--help":          {"check", "--frobnicate"},
		"-c FILE":         {"check"},
		"no such file":    {"check", "-c", "absent.yaml"},
	} {
		if o := shaftwatch(t, args...).wantStatus(t, 2); !strings.Contains(o.stderr, want) || o.stdout != "" {
			t.Errorf("%v: stdout %q, stderr %q; want only %q on stderr", args, o.stdout, o.stderr, want)
		}
	}
}
