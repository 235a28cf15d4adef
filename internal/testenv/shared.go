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
// Those files belong to other people and are not distributed with the project.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(t, "reference file", err)
	}
	return path
}

// Missing skips the test for want of something, or fails it when CI is set.
func Missing(t testing.TB, what string, cause error) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is missing: %v", what, cause)
	}
	t.Skipf("%s is missing: %v", what, cause)
}
