package project

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/scanner"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/runtime/profile"
)

// build says what the package is generated from. Its sites must have been settled.
func (u *unit) build() *profile.Build {
	b := &profile.Build{Package: u.PkgPath, Source: u.sourceDigest() + u.sweepsDigest()}
	for _, s := range u.sites {
		if !s.Active && s.Hindrance() == "" && !s.offByDefault() {
			b.Inhibited = append(b.Inhibited, s.ID)
		}
	}
	slices.Sort(b.Inhibited)
	return b
}

// madeFrom returns the packages whose source decides what u's generated code holds.
func (u *unit) madeFrom() []*unit {
	if len(u.sites)+len(u.loops) == 0 {
		return []*unit{u}
	}
	return u.closure()
}

// sourceDigest identifies all that a profile of the package depends on, but for the
// schedule. Layout, comments and build constraints do not count, so a profile
// survives gofmt and instrument.
func (u *unit) sourceDigest() string {
	var text bytes.Buffer
	for _, v := range u.madeFrom() {
		fmt.Fprintln(&text, v.settings.Heads)
		for _, spec := range v.settings.Specs(new(diag.List)) { // Open has reported their faults.
			external, _ := json.Marshal(spec.External) // It has nothing that JSON cannot hold.
			fmt.Fprintln(&text, spec.Name, string(external))
		}
		for _, f := range v.Files {
			if !f.Generated() {
				writeTokens(&text, f.Src)
			}
		}
	}
	return profile.Digest(text.Bytes())
}

// sweepsDigest identifies the sweeps that adprof has written for that source, if any. It is the end of a build's digest.
func (u *unit) sweepsDigest() string {
	if u.Sweeps == nil {
		return ""
	}
	var text bytes.Buffer
	writeTokens(&text, u.Sweeps.Src)
	return "-" + profile.Digest(text.Bytes())
}

// writeTokens writes a file's tokens and directives, one on each line.
func writeTokens(text *bytes.Buffer, src []byte) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(src)), src, nil, scanner.ScanComments)
	for _, kind, literal := s.Scan(); kind != token.EOF; _, kind, literal = s.Scan() {
		if kind == token.COMMENT {
			if literal = strings.TrimSpace(literal[len("//"):]); !strings.HasPrefix(strings.ToUpper(literal), "$AD") {
				continue
			}
		}
		if kind != token.SEMICOLON {
			fmt.Fprintln(text, kind, literal)
		}
	}
}

// recordBuild returns the statement that puts a build in the profile.
func recordBuild(w *code.Copy, b *profile.Build) string {
	call := fmt.Sprintf("%s.Build(%q, %q", w.Gen(), b.Package, b.Source)
	if len(b.Inhibited) > 0 {
		call += ",\n"
	}
	for _, id := range b.Inhibited {
		call += fmt.Sprintf("%q,\n", id)
	}
	return call + ")\n"
}

// startProfiling returns the statements that turn the profiler on. Digests, by path, are those of the
// settings that the copy is made from. Both they and the build are nil if another copy of the package has them.
func startProfiling(w *code.Copy, digests map[string]string, build *profile.Build) string {
	sources := "nil"
	if len(digests) > 0 {
		sources = w.Gen() + ".Sources{\n"
		for _, path := range slices.Sorted(maps.Keys(digests)) {
			sources += fmt.Sprintf("%q: %q,\n", w.Beside(path), digests[path])
		}
		sources += "}"
	}
	recorded := ""
	if build != nil {
		recorded = recordBuild(w, build)
	}
	return fmt.Sprintf("%s.Profile(%s)\n%s", w.Gen(), sources, recorded)
}
