package steady

import "math"

const (
	// An engine gives at most about 70 % of its rated speed astern, so a faster shaft turns ahead.
	aheadShare = 0.8
	// A torque above this share of the propeller law's drives the shaft. A windmilling shaft has far less.
	drivingShare = 0.5
)

// Thrust tells astern running from the sign of the torque, where the pick-up cannot tell the
// direction. It first has to see which sign means ahead. Its zero value has not seen that.
type Thrust struct {
	AheadSign float64
	Astern    bool
}

// Next takes a steady cycle's speed and mean torque, as shares of the rated ones.
func (t *Thrust) Next(speed, torque float64) {
	law := speed * speed
	// A gauge with a wrong zero is far from the propeller law, and teaches nothing.
	if speed > aheadShare && math.Abs(math.Abs(torque)/law-1) < 1-drivingShare {
		t.AheadSign = math.Copysign(1, torque)
	}
	switch ahead := torque * t.AheadSign; {
	case ahead < -max(drivingShare*law, loadBand):
		t.Astern = true
	case ahead > 0:
		t.Astern = false
	}
}
