package jackup

import (
	"math"
	"math/rand/v2"
)

// sketch draws a jack-up with a ruler: straight lines, friction and noise. It shares nothing
// with the beam model or the simulator.
type sketch struct {
	loadKN, kneeMM, slopeKNMM, topMM float64
	secondKneeMM, secondSlopeKNMM    float64
	roundMM                          float64 // an oil film rounds the knee
	friction                         float64 // as a share of the load
	dragKN                           float64 // friction that does not grow with the load
	rows, restRows                   int     // of each branch, and with the jack slack
	byLoad                           bool    // rows at equal steps of load, not of lift
	sawKN, sawMM                     float64 // lost between pump strokes
	pauseRows                        int
	noise, zero, step                Sample
}

// plain is a jack load of 70 kN with 5 % friction.
func plain(rows int) sketch {
	return sketch{loadKN: 70, kneeMM: 0.1, slopeKNMM: 50, topMM: 0.6, friction: 0.05, rows: rows}
}

func (k sketch) ideal(liftMM float64) float64 {
	clear := k.loadKN + k.slopeKNMM*liftMM
	if k.secondKneeMM > 0 {
		clear += (k.secondSlopeKNMM - k.slopeKNMM) * max(liftMM-k.secondKneeMM, 0)
	}
	seated := (k.loadKN/k.kneeMM + k.slopeKNMM) * liftMM
	if d := k.roundMM - math.Abs(liftMM-k.kneeMM); d > 0 {
		return min(seated, clear) - k.loadKN/k.kneeMM*d*d/(4*k.roundMM)
	}
	return min(seated, clear)
}

func (k sketch) liftAt(row int) float64 {
	share := float64(row) / float64(k.rows-1)
	if !k.byLoad {
		return share * k.topMM
	}
	low, high := 0.0, k.topMM
	for range 40 {
		if mid := (low + high) / 2; k.ideal(mid) < share*k.ideal(k.topMM) {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}

func (k sketch) draw(seed uint64) []Sample {
	rng := rand.New(rand.NewPCG(seed, 1))
	gauge := func(v, noise, step float64) float64 {
		if v += noise * rng.NormFloat64(); step > 0 {
			return step * math.Round(v/step)
		}
		return v
	}
	var out []Sample
	read := func(times int, loadKN, liftMM float64) {
		for range times {
			out = append(out, Sample{
				gauge(max(loadKN, 0)+k.zero.LoadKN, k.noise.LoadKN, k.step.LoadKN),
				gauge(max(liftMM, 0)+k.zero.LiftMM, k.noise.LiftMM, k.step.LiftMM),
			})
		}
	}
	read(k.restRows, 0, 0)
	for i := range k.rows {
		lift, saw := k.liftAt(i), float64(i%12)/11-0.5
		load := k.ideal(lift)*(1+k.friction) + k.dragKN
		read(1, load+k.sawKN*saw*min(lift/k.kneeMM, 1), lift)
		if i%12 == 11 && k.sawMM > 0 {
			read(4, load-k.sawKN, lift-k.sawMM)
		}
		if i == k.rows/2 || i == k.rows-1 {
			read(k.pauseRows, load*(1-k.friction), lift)
		}
	}
	for i := k.rows - 1; i >= 0; i-- {
		lift := k.liftAt(i)
		read(1, k.ideal(lift)*(1-k.friction)-k.dragKN, lift)
	}
	read(k.restRows, 0, 0)
	return out
}
