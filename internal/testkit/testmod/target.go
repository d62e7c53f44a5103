package testmod

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// A Target is a machine to build for. The zero value is the one that runs the test.
type Target struct {
	Env      []string // such as GOARCH=arm64
	Emulator []string // the command that runs a program for it, if this machine cannot
}

// ParseTarget reads a target in the form of a shell command, such as "GOARCH=arm64 qemu-aarch64".
func ParseTarget(text string) Target {
	var target Target
	for word := range strings.FieldsSeq(text) {
		if strings.Contains(word, "=") && target.Emulator == nil {
			target.Env = append(target.Env, word)
		} else {
			target.Emulator = append(target.Emulator, word)
		}
	}
	return target
}

// Require skips the test unless this machine can run programs for the target.
// In CI, which can install one, a missing emulator is a failure.
func (target Target) Require(t testing.TB) {
	t.Helper()
	if len(target.Emulator) > 0 {
		if _, err := exec.LookPath(target.Emulator[0]); err != nil && os.Getenv("CI") != "" {
			t.Fatal(err)
		} else if err != nil {
			t.Skipf("needs %s; Debian's package qemu-user has the usual emulators", target.Emulator[0])
		}
	} else if len(target.Env) > 0 {
		// Go's runtime checks at the start that the processor has what the build needs.
		m := New(t)
		m.Target = target
		m.Write("main.go", "package main\n\nfunc main() {}\n")
		m.Build()
		if out := m.TryRun(); out.Err != nil {
			t.Skipf("this machine cannot run a build with %v: %s", target.Env, out.Failure())
		}
	}
}
