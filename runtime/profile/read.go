package profile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/adprof/adprof/runtime/internal/tree"
)

// The limits lie far above any real profile, whose tree has a cap. That on values
// bounds the reader's memory, since two bytes of JSON can ask for a whole node.
const (
	largestFile = 64 << 20
	mostValues  = 4 << 20
	mostSites   = 100_000
	deepestCall = 100_000
)

// Read reads a profile that this or any earlier release wrote.
func Read(r io.Reader) (*Profile, error) {
	data, err := io.ReadAll(io.LimitReader(r, largestFile+1))
	if err != nil {
		return nil, err
	}
	if len(data) > largestFile || bytes.Count(data, []byte(",")) > mostValues {
		return nil, fmt.Errorf("larger than any profile (the limits are %s and %d values)", Bytes(largestFile), mostValues)
	}
	body, err := unwrap(bytes.TrimPrefix(data, []byte("\ufeff")))
	if err != nil {
		return nil, err
	}
	p := new(Profile)
	if err := json.Unmarshal(body, p); err != nil {
		return nil, fmt.Errorf("the profile is damaged: %w", err)
	}
	if !p.possible() {
		return nil, errors.New("the profile is damaged: it holds impossible values")
	}
	if err := p.checkLimits(); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Profile) checkLimits() error {
	if n := len(p.Sites) + len(p.Loops); n > mostSites {
		return fmt.Errorf("the profile has %d sites and loops, and the limit is %d: inhibit the small calls", n, mostSites)
	}
	if n := tree.Depth(&p.Tree); n > deepestCall {
		return fmt.Errorf("the profile has checkpoints %d deep, and the limit is %d: inhibit the recursive call", n, deepestCall)
	}
	if !tree.Mergeable(&p.Tree) {
		return errors.New("the profile's tree is more tangled than any that a run records, and merging it would take too long")
	}
	return nil
}

// unwrap checks a file's header, and returns the profile in it.
func unwrap(data []byte) ([]byte, error) {
	var f file
	var body bytes.Buffer
	switch err := json.Unmarshal(data, &f); {
	case f.Format == format && f.Version > version:
		return nil, fmt.Errorf("the profile has version %d, and this adprof reads up to %d: upgrade adprof", f.Version, version)
	case err != nil && bytes.Contains(data[:min(len(data), 64)], []byte(format)):
		return nil, fmt.Errorf("the profile is truncated or damaged: %w", err)
	case f.Format != format:
		return nil, errors.New("not an adprof profile")
	case f.Version < 1:
		return nil, errors.New("the profile is damaged: it has no version")
	case json.Compact(&body, f.Profile) != nil || checksum(body.Bytes()) != f.Checksum:
		return nil, errors.New("the profile is damaged: its checksum does not match")
	}
	return body.Bytes(), nil
}

func (p *Profile) possible() bool {
	for _, s := range p.Sites {
		if s.ID == "" || s.Calls < 1 || p.PeakBytes+s.DeltaPeakBytes < 0 {
			return false
		}
	}
	effort := 0
	for _, l := range p.Loops {
		if l.ID == "" || min(l.Calls, l.Steps, l.Repeats, l.Reruns, l.Advances, int64(l.Snapshots)) < 0 {
			return false
		}
		for _, r := range l.Reversals {
			held := min(r.Snapshots, r.Untaped)
			if held < 1 || held > tree.MostEffort-effort || r.Untaped >= r.Planned || r.Count < 1 {
				return false
			}
			effort += held
		}
	}
	return p.PeakBytes >= 0 && p.TimeNS >= 0 && p.FillNSPerMB >= 0 && p.RoundTrips > 0 && tree.Possible(&p.Tree, Step, len(p.Sites), len(p.Loops)) &&
		(p.Outline == nil || p.Outline.Possible())
}
