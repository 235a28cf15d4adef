package monitor_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// The gauge gives only noise from 20 to 200 s.
func dyingGauge(shaft, section string) course {
	noise, alive := rand.New(rand.NewPCG(1, 2)), through(0, 1, 19, 1, 20, 0, 200, 0, 201, 1)
	return course{shaft: shaft, section: section, rateHz: 200, seconds: 230, rpm: steady(70), stress: func(s, turns float64) float64 {
		return alive(s)*sixth(steady(8))(s, turns) + 0.2*noise.NormFloat64()
	}}
}

func TestAGaugeThatGivesOnlyNoiseIsOneSensorFault(t *testing.T) {
	for _, shaft := range []string{twoStroke, twoStroke + ", window_cycles: 16"} {
		v := dyingGauge(shaft, "line")
		posts := v.posts(tenths)
		middle := slices.IndexFunc(posts, func(p post) bool { return p.at > 100*time.Second })
		r := newRig(t, v.vessel(t), false).send(posts[:middle]...)
		if stress := r.Live().Shafts[0].Sections[0].StressMPa; stress != nil {
			t.Errorf("the page shows %g MPa", *stress)
		}
		r.restart()
		r.send(posts[middle:]...).wantAlarms(change{"raised sensor_fault/main/line", 20, 35}, change{"cleared sensor_fault/main/line", 207, 212})
	}
}

func TestAnOpenClutchIsRecordedAndRaisesNoAlarm(t *testing.T) {
	r := sailed(t, dyingGauge(twoStroke, "line, speed_ratio: 0.5"))
	r.wantAlarms()
	var noise time.Duration
	for _, q := range all[record.Quality](r) {
		noise += q.Until.Sub(q.Time)
	}
	near(t, "seconds of noise", noise.Seconds(), 180, 5)
}
