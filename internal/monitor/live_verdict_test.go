package monitor_test

import (
	"fmt"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
)

// At 70 rpm τ1 is 53.2 MPa and τ2 is 90.5 MPa. At 53 rpm, which is barred, they are 64.2 MPa and 109.2 MPa.
func TestTheLiveStateCarriesTheVerdict(t *testing.T) {
	for _, c := range []struct {
		rpm, stressMPa float64
		barred         bool
		limit          torsion.LimitName
		limitMPa       float64
		standing       string
	}{
		{70, 40, false, torsion.Tau1, 53.2, "within"},
		{70, 60, false, torsion.Tau1, 53.2, "over_tau1"},
		{53, 100, true, torsion.Tau2, 109.2, "transient"},
		{53, 115, true, torsion.Tau2, 109.2, "over_tau2"},
	} {
		t.Run(fmt.Sprint(c.stressMPa, " MPa"), func(t *testing.T) {
			r := sailed(t, course{seconds: 8, rpm: steady(c.rpm), stress: sixth(steady(c.stressMPa))})
			shaft := r.Live().Shafts[0]
			section := shaft.Sections[0]
			if shaft.Barred != c.barred || section.Limit != c.limit || section.Standing != c.standing {
				t.Fatalf("barred is %v, the limit %q and the standing %q; want %+v", shaft.Barred, section.Limit, section.Standing, c)
			}
			near(t, "the limit", *section.LimitMPa, c.limitMPa, 0.1)
			near(t, "the share", *section.ShareOfLimit, c.stressMPa/c.limitMPa, 0.01)
		})
	}
}
