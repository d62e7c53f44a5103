package setup

import (
	"os/exec"
	"testing"

	"github.com/adprof/adprof/internal/source/sweep"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

// The copy that init makes says that it needs only this version, so that it does not raise the user's.
func TestRuntimeKeepsToTheOldestLanguage(t *testing.T) {
	testmod.DependOnRuntime(t)
	if out, err := exec.Command("go", "build", "-gcflags=github.com/adprof/adprof/...=-lang=go"+oldestGo, sweep.Runtime+"/...").CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
