package profiler

import "github.com/adprof/adprof/runtime/internal/process"

// A replay passes over its adjoint-dead code, and an inhibited call cannot. So inhibiting a site
// gains that much less. To learn how much, a few replays run the code after all.

// A deadSample is the time that a site's dead code has taken in those, over all round trips.
type deadSample struct{ replays, timed, ns int64 }

const (
	firstDead = 3  // replays that are all timed
	deadPitch = 29 // among the later ones; a prime, so as not to beat with a loop
)

// SamplesDead is told of a replay that has dead code, and reports whether it is to run and time that.
func (p *Profiler) SamplesDead(site *process.Site) bool {
	if p.replay().extra { // An inhibited call would not run again either.
		return false
	}
	i := process.KnownNumber(site) - 1
	for len(p.dead) <= i {
		p.dead = append(p.dead, deadSample{})
	}
	s := &p.dead[i]
	p.costs[i].shortened++
	if s.replays++; s.replays > firstDead && s.replays%deadPitch != 0 {
		return false
	}
	s.timed++
	return true
}

// BeginDead precedes a piece of dead code that is timed.
func (p *Profiler) BeginDead() { p.start = p.now() }

// EndDead follows it. The time is no part of the run's.
func (p *Profiler) EndDead() {
	elapsed := p.now() - p.start - ClockCost()
	p.dead[process.KnownNumber(p.replay().site)-1].ns += elapsed
	p.own.ns += elapsed + 2*ClockCost()
}

// gain returns the time that inhibiting a site would save in this round trip. It saves the snapshots at least.
func (p *Profiler) gain(site int) int64 {
	c := &p.costs[site]
	gain := c.time() - p.copies.time(float64(c.lengthens))
	if c.shortened == 0 {
		return gain
	}
	s := p.dead[site]
	return max(gain-c.shortened*(s.ns/s.timed), min(gain, c.copying()))
}
