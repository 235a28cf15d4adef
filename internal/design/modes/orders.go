package modes

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
)

// source says what drives an order.
type source string

const (
	major   source = "major" // all cylinders of a bank in phase
	minor   source = "minor"
	blades  source = "propeller"
	turning source = "shaft" // once in a turn of the propeller shaft
	other   source = "other"
)

type order struct {
	value  float64
	source source
	engine bool
}

// exciting lists the orders that drive a shaft: the engine's as far as the rules ask, the first two of
// the propeller, and the user's. A shaft with none of these has its own first two.
func exciting(sh *config.Shaft) []order {
	var out []order
	add := func(value float64, from source) {
		i := slices.IndexFunc(out, func(o order) bool { return math.Abs(o.value-value) < 1e-9 })
		if i < 0 {
			out = append(out, order{value, from, from == major || from == minor})
		} else if from == blades && out[i].source == minor {
			out[i].source = blades
		}
	}
	if e := sh.Engine; e != nil {
		step, top, firing := 1.0, 16.0, float64(e.Cylinders)
		if e.Strokes == 4 {
			step, top, firing = 0.5, 12, firing/2
		}
		if e.VeeFiringIntervalDeg != 0 {
			firing /= 2
		}
		for value := step; value <= top; value += step {
			if math.Mod(value, firing) == 0 {
				add(value, major)
			} else {
				add(value, minor)
			}
		}
	}
	if p := sh.Propeller; p != nil {
		add(float64(p.Blades)*p.SpeedRatio, blades)
		add(2*float64(p.Blades)*p.SpeedRatio, blades)
	}
	for _, value := range sh.ExtraOrders {
		add(value, other)
	}
	if len(out) == 0 {
		add(1, other)
		add(2, other)
	}
	slices.SortFunc(out, func(a, b order) int { return cmp.Compare(a.value, b.value) })
	return out
}
