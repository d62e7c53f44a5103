package gen

import (
	"sync"
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/turns"
)

// Forward sweeps with goroutines call these in place of the operations that order those. Unsync undoes each one that takes the tape.

// Go starts a goroutine, given its sweeps. Packed says that some active variable may have several floats, with one of 32 bits among them.
func Go(t *ad.Tape, packed bool, forward, backward func(*ad.Tape)) {
	core(t).Go(packed, *(*func(*adjoint.Tape))(unsafe.Pointer(&forward)), *(*func(*adjoint.Tape))(unsafe.Pointer(&backward)))
}

// Unsync waits until all that came after an operation in other goroutines has been reversed.
func Unsync(t *ad.Tape) { core(t).Unsync() }

// MustTape reports whether nothing can be checkpointed now, as while other goroutines of the gradient are running.
func MustTape(t *ad.Tape) bool { return core(t).MustTape() }

func synchronize(t *ad.Tape, operation func(*turns.Team, *turns.Member)) {
	core(t).Synchronize(func(team *turns.Team, by *turns.Member) bool { operation(team, by); return true })
}

// TakeTurn precedes an operation that does not block, such as an atomic one.
func TakeTurn(t *ad.Tape) { synchronize(t, (*turns.Team).TakeTurn) }

// EndTurn follows it.
func EndTurn(t *ad.Tape) { synchronize(t, (*turns.Team).EndTurn) }

// Isolate precedes the saving of memory that other goroutines may use, so that no other goroutine runs meanwhile.
func Isolate(t *ad.Tape) { core(t).Isolate() }

// Rejoin follows it.
func Rejoin(t *ad.Tape) { core(t).Rejoin() }

// EndSegment undoes either of those two.
func EndSegment(t *ad.Tape) { core(t).EndSegment() }

// AddTasks is group.Add.
func AddTasks(t *ad.Tape, group *sync.WaitGroup, n int) {
	core(t).Synchronize(func(team *turns.Team, by *turns.Member) bool { return team.Add(by, group, n) })
}

// Done is group.Done.
func Done(t *ad.Tape, group *sync.WaitGroup) { AddTasks(t, group, -1) }

// Wait is group.Wait.
func Wait(t *ad.Tape, group *sync.WaitGroup) {
	synchronize(t, func(team *turns.Team, by *turns.Member) { team.Wait(by, group) })
}

// addressIn returns the pointer that an interface holds.
func addressIn(l sync.Locker) unsafe.Pointer { return (*[2]unsafe.Pointer)(unsafe.Pointer(&l))[1] }

// Lock is l.Lock.
func Lock(t *ad.Tape, l sync.Locker) {
	synchronize(t, func(team *turns.Team, by *turns.Member) { team.Lock(by, addressIn(l), true, l.Lock) })
}

// Unlock is l.Unlock.
func Unlock(t *ad.Tape, l sync.Locker) {
	synchronize(t, func(team *turns.Team, by *turns.Member) { team.Unlock(by, addressIn(l), l.Unlock) })
}

// RLock is l.RLock.
func RLock(t *ad.Tape, l *sync.RWMutex) {
	synchronize(t, func(team *turns.Team, by *turns.Member) { team.Lock(by, unsafe.Pointer(l), false, l.RLock) })
}

// RUnlock is l.RUnlock.
func RUnlock(t *ad.Tape, l *sync.RWMutex) {
	synchronize(t, func(team *turns.Team, by *turns.Member) { team.Unlock(by, unsafe.Pointer(l), l.RUnlock) })
}

// Sending returns the case of a select that sends a value. If that is active, held is the variable whose shadow is to have its adjoint.
func Sending[T any](channel chan<- T, value T, held *T) *turns.Sending[T] {
	return &turns.Sending[T]{To: channel, Value: value, Note: held}
}

// Receiving returns the case of a select that receives one.
func Receiving[T any](channel <-chan T) *turns.Receiving[T] {
	return &turns.Receiving[T]{From: channel}
}

// Received returns what such a case has received, once it has been chosen.
func Received[T any](r *turns.Receiving[T]) (value T, ok bool, held *T) {
	if r.Note == nil {
		return r.Value, r.OK, &r.Value
	}
	return r.Value, r.OK, r.Note
}

// Select makes one of some cases, and returns which. Nil is the default.
func Select(t *ad.Tape, cases ...turns.Case) (chosen int) {
	synchronize(t, func(team *turns.Team, by *turns.Member) { chosen = team.Select(by, cases...) })
	return chosen
}

// Send is a select with one case, that sends.
func Send[T any](t *ad.Tape, channel chan<- T, value T, held *T) {
	Select(t, Sending(channel, value, held))
}

// Receive is one that receives.
func Receive[T any](t *ad.Tape, channel <-chan T) (value T, ok bool, held *T) {
	r := Receiving(channel)
	Select(t, r)
	return Received(r)
}

// Close closes a channel.
func Close[T any](t *ad.Tape, channel chan<- T) {
	synchronize(t, func(team *turns.Team, by *turns.Member) { turns.Close(team, by, channel) })
}
