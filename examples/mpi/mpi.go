//go:build mpi

package main

/*
#cgo pkg-config: ompi-c
#include <mpi.h>
*/
import "C"

import (
	"runtime"
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
)

// The calls of MPI are not checked, since by default an error in one ends the job.

// MPI wants all its calls from one thread. This keeps main on the first.
func init() { runtime.LockOSThread() }

// join starts MPI, and returns the rank of this process and the number of ranks.
func join() (rank, ranks int) {
	var provided C.int
	C.MPI_Init_thread(nil, nil, C.MPI_THREAD_FUNNELED, &provided)
	return place()
}

func leave() { C.MPI_Finalize() }

func place() (rank, ranks int) {
	var r, n C.int
	C.MPI_Comm_rank(C.MPI_COMM_WORLD, &r)
	C.MPI_Comm_size(C.MPI_COMM_WORLD, &n)
	return int(r), int(n)
}

// shift sends out to the rank that is so many places further round the ring,
// and fills in from the one that is as many places back.
func shift(places int, out, in []float64) {
	rank, ranks := place()
	to, from := (rank+ranks+places)%ranks, (rank+ranks-places)%ranks
	C.MPI_Sendrecv(
		unsafe.Pointer(&out[0]), C.int(len(out)), C.MPI_DOUBLE, C.int(to), 0,
		unsafe.Pointer(&in[0]), C.int(len(in)), C.MPI_DOUBLE, C.int(from), 0,
		C.MPI_COMM_WORLD, nil)
}

// edges returns the first two rows of a strip and the last two. The outer ones are its halos.
func edges(u []float64, width int) (before, first, last, after []float64) {
	n := len(u)
	return u[:width], u[width : 2*width], u[n-2*width : n-width], u[n-width:]
}

// exchange fills the halos of a strip with the nearest rows of its neighbours.
// It is an external, and so is globalSum: see adprof.toml.
func exchange(u []float64, width int) {
	before, first, last, after := edges(u, width)
	shift(+1, last, before)
	shift(-1, first, after)
}

// exchangeFwd pushes the halos itself, as adprof would have to save the whole strip.
func exchangeFwd(t *ad.Tape, u []float64, width int) {
	before, _, _, after := edges(u, width)
	t.PushFloat64s(before)
	t.PushFloat64s(after)
	exchange(u, width)
}

// exchangeBwd sends each message the other way.
func exchangeBwd(t *ad.Tape, u, ub []float64, width int) {
	beforeb, firstb, lastb, afterb := edges(ub, width)
	shiftBack(-1, firstb, afterb)
	shiftBack(+1, lastb, beforeb)

	before, _, _, after := edges(u, width)
	t.PopFloat64s(after)
	t.PopFloat64s(before)
}

// shiftBack is the adjoint of shift. As for any copy, the adjoint of the
// destination is added to that of the source, and then cleared.
func shiftBack(places int, outb, inb []float64) {
	returned := make([]float64, len(outb))
	shift(-places, inb, returned)
	for i, b := range returned {
		outb[i] += b
	}
	clear(inb)
}

// globalSum gives every rank the sum of x over all the ranks.
func globalSum(x float64) (sum float64) {
	C.MPI_Allreduce(unsafe.Pointer(&x), unsafe.Pointer(&sum), 1, C.MPI_DOUBLE, C.MPI_SUM, C.MPI_COMM_WORLD)
	return sum
}

func globalSumFwd(_ *ad.Tape, x float64) float64 { return globalSum(x) }

// globalSumBwd is a global sum too, since each rank's x went into every rank's result.
func globalSumBwd(_ *ad.Tape, seed float64) (xb float64) { return globalSum(seed) }
