package compat

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/testkit/testmod"
)

// right is what the program prints if both gradients agree with finite differences, twice on one tape.
const right = "<nil> <nil>\n<nil> <nil>\n"

func TestGeneratedCodeStillRuns(t *testing.T) {
	t.Parallel()
	m := testmod.New(t, "testdata/release")
	m.Build()
	if got := m.Run(); got != right {
		t.Errorf("the gradients are wrong:\n%s", got)
	}
	if p := m.Profile(); p.RoundTrips != 4 || len(p.Sites) == 0 || len(p.Loops) != 2 {
		t.Errorf("the profile is incomplete:\n%s", p.Summary())
	}

	// Such code compares its sources with those on disk, and warns.
	warns := func() bool {
		program := exec.Command(filepath.Join(m.Dir, "program.exe"))
		program.Dir = m.Dir
		out, err := program.CombinedOutput()
		m.Must(err)
		return strings.Contains(string(out), "warning: this build is stale")
	}
	if warns() {
		t.Error("it warns before any edit")
	}
	if m.Write("model/model.go", "package model\n"); !warns() {
		t.Error("it does not warn after an edit")
	}
}

func TestCommandsReadTheProfileAndTheSettings(t *testing.T) {
	t.Parallel()
	testmod.DependOn(t, "cmd", "directives", "instrument", "internal")
	adprof := filepath.Join(t.TempDir(), "adprof.exe")
	checkout := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", adprof, "../../../cmd/adprof")
	if out, err := checkout.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	m := testmod.New(t, "testdata/release")
	for _, c := range []struct{ command, want string }{
		{"report profile.json", "(1761 bytes)"},
		{"report --format json profile.json", `"id": "model.F/fragment#1"`},
		{"sites", "inhibited (the entry for hand.Gradient/step#2 in adprof.toml)"},
		// This needs the profile to fit the source, and it generates all the code again.
		{"tune --budget 1GB profile.json", "snapshots of model.F/loop#1: 4"},
	} {
		if got := m.Exec(adprof, strings.Fields(c.command)...); !strings.Contains(got, c.want) {
			t.Errorf("adprof %s does not print %s:\n%s", c.command, c.want, got)
		}
	}
	m.Build()
	if got := m.Run(); got != right {
		t.Errorf("once they are generated again, the gradients are wrong:\n%s", got)
	}
}
