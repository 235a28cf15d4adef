package plant

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
)

// OrderPlan says which orders of a shaft are tracked, and over how many turns they repeat.
type OrderPlan struct {
	Orders []float64 // ascending
	// RuleTopOrder is the highest order that a verdict needs.
	RuleTopOrder float64
	// TopOrder is the highest that any signal of the shaft is analysed to.
	TopOrder  float64
	CycleRevs int
}

// Orders returns a shaft's plan: the engine's orders, the blade orders and the extra ones.
func Orders(sh *config.Shaft) OrderPlan {
	plan := OrderPlan{RuleTopOrder: 12, CycleRevs: 1}
	if sh.Engine != nil && sh.Engine.Strokes == 2 {
		plan.RuleTopOrder = 16
	} else if sh.Engine != nil {
		plan.CycleRevs = 2
	}
	plan.RuleTopOrder = max(plan.RuleTopOrder, float64(sh.SocietyOrder()))
	for n := 1; n <= int(plan.RuleTopOrder)*plan.CycleRevs; n++ {
		plan.Orders = append(plan.Orders, float64(n)/float64(plan.CycleRevs))
	}
	if p := sh.Propeller; p != nil {
		blade := float64(p.Blades) * p.SpeedRatio
		// Behind a gear the higher multiples crowd between the engine's orders, and are too faint to matter.
		for n := 1.0; n <= 2 || n <= 4 && n*blade <= plan.RuleTopOrder; n++ {
			plan.Orders = append(plan.Orders, math.Round(n*blade*1e4)/1e4)
		}
		// A cycle shorter than the blade period would take the propeller's vibration for a change of mean.
		plan.CycleRevs *= int(math.Ceil(1/(blade*float64(plan.CycleRevs)) - 1e-9))
	}
	plan.Orders = slices.Compact(slices.Sorted(slices.Values(append(plan.Orders, sh.ExtraOrders...))))
	plan.TopOrder = slices.Max(plan.Orders)
	for _, channel := range sh.Channels {
		for _, limit := range channel.Orders {
			plan.TopOrder = max(plan.TopOrder, limit.Order)
		}
	}
	for _, encoder := range sh.Encoders {
		for _, limit := range encoder.Orders {
			plan.TopOrder = max(plan.TopOrder, limit.Order)
		}
	}
	return plan
}
