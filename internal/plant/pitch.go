package plant

import (
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
)

// ControllablePitch reports whether the vessel file speaks of a pitch anywhere on a shaft.
func ControllablePitch(sh *config.Shaft) bool {
	pitch := func(id string) bool { return id == config.ConditionFullPitch || id == config.ConditionZeroPitch }
	return sh.Load.ZeroPitch != nil || pitch(InitialCondition(sh)) ||
		slices.ContainsFunc(sh.BarredRanges, func(b config.BarredRange) bool { return slices.ContainsFunc(b.Conditions, pitch) })
}
