// Package obstacles has callees that cannot be replayed, and one whose guard only seems to say so.
package obstacles

import (
	"fmt"
	"log"
	"math/rand"
	"time"

	ad "github.com/adprof/adprof/runtime"
)

func show(x float64)                { fmt.Println(x) }
func showFwd(_ *ad.Tape, x float64) { show(x) }
func showBwd(*ad.Tape)              {}

func timed() bool            { return time.Now().IsZero() }
func timedFwd(*ad.Tape) bool { return timed() }
func timedBwd(*ad.Tape)      {}

func draw() bool            { return rand.Float64() < 0 }
func drawFwd(*ad.Tape) bool { return draw() }
func drawBwd(*ad.Tape)      {}

func send(c chan int)                { c <- 1 }
func sendFwd(_ *ad.Tape, c chan int) { send(c) }
func sendBwd(*ad.Tape)               {}

func each(f func() float64) float64 { return f() }
func eachFwd(t *ad.Tape, f func() float64) float64 {
	y := f()
	t.PushFloat64(y)
	return y
}
func eachBwd(t *ad.Tape) { fmt.Println(t.PopFloat64()) }

func guarded(x float64) error {
	if x < 0 {
		log.Fatalf("negative: %v", x)
	} else if x > 9 {
		panic(fmt.Sprint(x))
	} else if x > 8 {
		return fmt.Errorf("large: %v", x)
	}
	return nil
}
func guardedFwd(_ *ad.Tape, x float64) error { return guarded(x) }
func guardedBwd(*ad.Tape)                    {}

func Main() {
	t, c, count, fixed := ad.NewTape(), make(chan int, 9), 0.0, 4.0
	showFwd(t, 1)
	timedFwd(t)
	drawFwd(t)
	sendFwd(t, c)
	eachFwd(t, func() float64 { count++; return count })
	eachFwd(t, func() float64 { return fixed })
	fmt.Println(guardedFwd(t, 8.5))
	guardedBwd(t)
	eachBwd(t)
	eachBwd(t)
	sendBwd(t)
	drawBwd(t)
	timedBwd(t)
	showBwd(t)
	fmt.Println(len(c), count)
}
