// Package system asks the operating system and Go's runtime about this process.
package system

import "runtime/metrics"

// A Heap is what Go's runtime says of its memory, in bytes.
type Heap struct {
	Objects   int64 // that are live, or not yet collected
	Allocated int64 // since the program began
	Mapped    int64 // all that the runtime holds
	Own       int64 // the part of that which is not the heap
}

// ReadHeap returns that.
func ReadHeap() Heap {
	const classes = "/memory/classes/"
	samples := []metrics.Sample{
		{Name: classes + "heap/objects:bytes"}, {Name: classes + "heap/free:bytes"}, {Name: classes + "heap/released:bytes"},
		{Name: classes + "total:bytes"}, {Name: "/gc/heap/allocs:bytes"},
	}
	metrics.Read(samples)
	value := func(i int) int64 { return int64(samples[i].Value.Uint64()) }
	objects, free, mapped := value(0), value(1), value(3)-value(2)
	return Heap{Objects: objects, Allocated: value(4), Mapped: mapped, Own: mapped - objects - free}
}
