package plant

import (
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
)

// Barred tells whether any range of a shaft bars a speed in an operating condition.
func Barred(sh *config.Shaft, rpm float64, condition string) bool {
	return slices.ContainsFunc(sh.BarredRanges, func(b config.BarredRange) bool {
		return b.AppliesIn(condition) && torsion.SpeedRange{FromRPM: b.FromRPM, ToRPM: b.ToRPM}.Bars(rpm)
	})
}
