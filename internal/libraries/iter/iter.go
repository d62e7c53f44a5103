// Package iter stands in for the coroutines of the standard package of that name, with a goroutine for each.
package iter

// Seq is as the library has it. adprof takes only the functions from here.
type Seq[V any] func(yield func(V) bool)

// Seq2 is as the library has it.
type Seq2[K, V any] func(yield func(K, V) bool)

// Pull hands the values of a sequence over one by one. Only one of the two goroutines runs at a time.
func Pull[V any](seq Seq[V]) (next func() (V, bool), stop func()) {
	wanted, values := make(chan bool), make(chan V)
	started, ended := false, false
	next = func() (v V, ok bool) {
		switch {
		case ended:
			return v, false
		case started:
			wanted <- true
		default:
			started = true
			go func() {
				seq(func(v V) bool {
					values <- v
					return <-wanted
				})
				close(values)
			}()
		}
		v, ok = <-values
		ended = !ok
		return v, ok
	}
	stop = func() {
		if started && !ended {
			wanted <- false
			<-values
		}
		ended = true
	}
	return next, stop
}

// Pull2 does that for pairs.
func Pull2[K, V any](seq Seq2[K, V]) (next func() (K, V, bool), stop func()) {
	var latest K
	values, stop := Pull(func(yield func(V) bool) {
		seq(func(key K, value V) bool {
			latest = key
			return yield(value)
		})
	})
	return func() (key K, value V, ok bool) {
		if value, ok = values(); ok {
			key = latest
		}
		return key, value, ok
	}, stop
}
