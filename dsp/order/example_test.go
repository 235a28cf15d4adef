package order_test

import (
	"fmt"
	"log"
	"math"
	"time"

	"github.com/shaftwatch/shaftwatch/dsp/order"
)

// A shaft speeds up from 60 to 120 rpm in ten seconds. Its stress has a mean of 30 MPa, with 20 MPa
// of order 6 and 5 MPa of order 12. The samples arrive in blocks of one second.
func Example() {
	tracker, err := order.NewTracker(order.Config{Orders: []float64{6, 12}, RatedRPM: 120, CycleRevs: 1, WindowCycles: 4})
	if err != nil {
		log.Fatal(err)
	}
	show := func(result order.Result, err error) {
		if err != nil {
			log.Fatal(err)
		}
		for _, s := range result.Spectra {
			fmt.Printf("%3.0f rpm: mean %.0f MPa, order 6 %.1f MPa, order 12 %.1f MPa\n", s.RPM, s.Mean, s.Lines[0].Amplitude, s.Lines[1].Amplitude)
		}
	}

	const rateHz = 500
	for second := range 10 {
		rpm, stress := make([]float64, rateHz), make([]float64, rateHz)
		for i := range rateHz {
			t := float64(second) + float64(i)/rateHz
			angle := 2 * math.Pi * (t + t*t/20)
			rpm[i], stress[i] = 60+6*t, 30+20*math.Cos(6*angle)+5*math.Cos(12*angle)
		}
		startNs := int64(second) * int64(time.Second)
		show(tracker.PushSpeed(order.Block{StartNs: startNs, RateHz: rateHz, Values: rpm}))
		show(tracker.PushSignal(order.Block{StartNs: startNs, RateHz: rateHz, Values: stress}))
	}
	show(tracker.Finish(), nil)
	// Output:
	// 77 rpm: mean 30 MPa, order 6 20.0 MPa, order 12 5.0 MPa
	//  94 rpm: mean 30 MPa, order 6 20.0 MPa, order 12 5.0 MPa
	// 108 rpm: mean 30 MPa, order 6 20.0 MPa, order 12 5.0 MPa
}
