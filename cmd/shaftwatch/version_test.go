package main

import (
	"runtime"
	"strings"
	"testing"
)

func TestVersionIsTheSameInEveryForm(t *testing.T) {
	v := decoded[versionResult](t, shaftwatch(t, "version", "--json").wantStatus(t, 0))
	if v.Version == "" || v.Go != runtime.Version() {
		t.Fatalf("got %+v", v)
	}
	for _, arg := range []string{"version", "--version"} {
		if o := shaftwatch(t, arg).wantStatus(t, 0); !strings.Contains(o.stdout, " "+v.Version) {
			t.Errorf("%s printed %q, want version %s", arg, o.stdout, v.Version)
		}
	}
}

func TestShellCompletion(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		if o := shaftwatch(t, "completion", shell).wantStatus(t, 0); !strings.Contains(o.stdout, "__complete") {
			t.Errorf("the %s script never asks the program for completions", shell)
		}
	}
	// This is the call that those scripts make.
	if o := shaftwatch(t, "__complete", "vers"); !strings.HasPrefix(o.stdout, "version\t") {
		t.Errorf("vers completes to %q", o.stdout)
	}
	if o := shaftwatch(t, "__complete", "check", "-c", ""); !strings.HasPrefix(o.stdout, "yaml\nyml\n") {
		t.Errorf("-c completes to %q", o.stdout)
	}
}
