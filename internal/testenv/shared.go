// Package testenv finds what tests need from outside the repository.
package testenv

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns the repository's top folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Shared returns the path of a reference file in the folder "shared" beside the repository.
// Those files belong to other people and are not distributed with the project, so the test is
// skipped without them. It fails instead when SHAFTWATCH_REQUIRE_SHARED is set.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("SHAFTWATCH_REQUIRE_SHARED") != "" {
			t.Fatalf("a reference file is missing, and SHAFTWATCH_REQUIRE_SHARED is set: %v", err)
		}
		t.Skipf("a reference file is missing: %v", err)
	}
	return path
}

// Slow leaves a test out of the quick run, go test -short. Call it first in a test that takes more
// than about a second. A test that starts a server is left out without it.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("the quick run leaves out slow tests")
	}
}

// needsServer leaves a test out of the quick run, which must work with nothing installed but Go.
func needsServer(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("the quick run leaves out tests that need a server or another program")
	}
}

// Missing skips the test because a program or a font is not installed. In CI the full run installs
// them all, so there it fails the test instead.
func Missing(t testing.TB, what string, cause error) {
	t.Helper()
	if os.Getenv("CI") != "" && !testing.Short() {
		t.Fatalf("%s is missing: %v", what, cause)
	}
	t.Skipf("%s is missing: %v", what, cause)
}
