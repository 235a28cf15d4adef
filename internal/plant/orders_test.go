package plant

import (
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
)

func TestRINANeedsFifteenOrdersOfAnyPlant(t *testing.T) {
	for _, c := range []struct {
		rules, shaft string
		want         float64
	}{
		{"rina", "drive: electric", 15}, {"rina", "engine: {strokes: 4}", 15}, {"rina", "engine: {strokes: 2}", 16}, {"kr", "drive: electric", 12},
	} {
		v, err := config.Parse("vessel.yaml", []byte("rules: "+c.rules+"\nshafts: [{id: main, rated_rpm: 200, "+c.shaft+"}]"))
		if err != nil {
			t.Fatal(err)
		}
		if plan := Orders(&v.Shafts[0]); plan.RuleTopOrder != c.want || slices.Max(plan.Orders) != c.want {
			t.Errorf("%+v: orders up to %g are needed, and %v are tracked", c, plan.RuleTopOrder, plan.Orders)
		}
	}
}
