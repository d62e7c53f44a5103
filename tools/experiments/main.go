// Experiments runs the models and the kernels under many schedules, and writes a page
// for each study that has what adprof predicted beside what was measured.
//
// Usage, from the checkout: go run ./tools/experiments path/to/adprof [studies]
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adprof/adprof/tools/scratch"
)

// A study is some subjects in one module, and how many schedules of each kind to try on each.
type study struct {
	name                   string
	setUp                  func(*scratch.Module) []*subject
	front, random, process int
}

var studies = []study{
	{"kernels", kernels, 3, 0, 0},
	{"icestream", model("icestream", "misfit.go"), 5, 2, 1},
	{"icestream-binomial", model("icestream", ""), 5, 1, 0},
	{"ocean", model("ocean", ""), 6, 2, 2},
}

// model returns the set-up of an example. If a file is named, its BINOMIAL-CKP is taken out.
func model(example, plainLoopIn string) func(*scratch.Module) []*subject {
	return func(m *scratch.Module) []*subject {
		m.Copy("examples/"+example+"/*", ".")
		m.Copy("tools/experiments/testdata/"+example+"_subject.go", ".")
		m.Write("main.go", strings.Replace(m.Read("main.go"), "func main()", "func _()", 1))
		if plainLoopIn != "" {
			m.DropDirective(plainLoopIn, "BINOMIAL-CKP")
		}
		return []*subject{{name: example}}
	}
}

func kernels(m *scratch.Module) (subjects []*subject) {
	m.Copy("tools/experiments/testdata/kernels.go", ".")
	for _, name := range m.AddKernels("kernels", "unseen", "styles") {
		subjects = append(subjects, &subject{name: name})
	}
	return subjects
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: go run ./tools/experiments path/to/adprof [studies]")
	}
	for _, s := range studies {
		if len(os.Args) > 2 && !slices.Contains(os.Args[2:], s.name) {
			continue
		}
		if err := s.conduct(os.Args[1]); err != nil {
			log.Fatal(err)
		}
	}
}

func (s study) conduct(adprof string) error {
	m := scratch.New(filepath.Join("bin", "experiments", s.name), adprof)
	l := newLab(m, s.setUp(m))
	if l.profile(); l.Err != nil {
		return l.Err
	}
	for _, subject := range l.subjects {
		if err := subject.plan(s); err != nil {
			return err
		}
	}
	if l.measure(); l.Err != nil {
		return l.Err
	}
	r := results{name: s.name}
	for _, subject := range l.subjects {
		r.trials = append(r.trials, subject.trials...)
	}
	log.Printf("%s:\n%s", s.name, r.overview())
	if err := r.write(filepath.Join("docs", "results")); err != nil {
		return err
	}
	if i := slices.IndexFunc(r.trials, func(t *trial) bool { return !t.right() }); i >= 0 {
		return fmt.Errorf("the peak or the gradient of %s is not as promised, under %s", r.trials[i].subject.name, r.trials[i].group)
	}
	return nil
}
