package response

import (
	"math"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

// Frequency goes with the root of the stiffness, a loss factor is twice the damping ratio, and the peak is the
// static stress over the loss factor.
func TestTuningTwoMasses(t *testing.T) {
	p := plantOf(t, motor)
	tuned, changes, err := p.Tune(Measured{RPM: 55, Order: 6, DampingRatio: 0.03, Section: "line", StressMPa: 50})
	if err != nil || len(changes) != 3 {
		t.Fatalf("changes %+v, error %v", changes, err)
	}
	for i, want := range []float64{1.21 * 19739208.8, 0.06, 50 * 0.06 / math.Hypot(1, 0.06) / motorMPa} {
		near(t, changes[i].Key, changes[i].To, want, 2e-4)
	}
	peak := calculated(t, tuned, Options{}).Conditions[0].Sections[0].Criticals[0]
	near(t, "the tuned critical speed", peak.RPM, 55, 1e-4)
	near(t, "the tuned peak", peak.StressMPa, 50, 1e-3)
	if p.shaft.Model.Springs[0].LossFactor != 0.04 || p.shaft.Model.ExcitationFactor != 1 {
		t.Error("tuning changed the vessel file's own model")
	}
	var keys struct {
		Model struct {
			Factor  float64 `yaml:"excitation_factor"`
			Springs []struct {
				From, To string
				Loss     float64 `yaml:"loss_factor"`
			}
		}
	}
	if err := yaml.Unmarshal([]byte(Keys(changes)), &keys); err != nil || keys.Model.Factor != changes[2].To || keys.Model.Springs[0].To != "load" || keys.Model.Springs[0].Loss != changes[1].To {
		t.Errorf("the keys read back as %+v (%v):\n%s", keys, err, Keys(changes))
	}
}

// The ship that is measured differs from the model in one part, and tuning must find that part's value.
func TestTuningFindsThePartThatDiffers(t *testing.T) {
	for part, tc := range map[string]struct {
		text, given, actual string
		value               float64
	}{
		"mass propeller":         {twoStroke, "inertia_kgm2: 30000", "inertia_kgm2: 33000", 33000},
		"spring aft – propeller": {twoStroke, "stiffness_nm_rad: 2.0e+7", "stiffness_nm_rad: 2.8e+7", 2.8e7},
		"spring crank3 – pinion": {strings.ReplaceAll(fourStroke, "5.0e+6", "5.0e+7"), "stiffness_nm_rad: 4.0e+5", "stiffness_nm_rad: 3.4e+5", 3.4e5},
	} {
		ship, err := plantOf(t, tc.text, tc.given, tc.actual).solver("normal", nil)
		if err != nil {
			t.Fatal(err)
		}
		_, changes, err := plantOf(t, tc.text).Tune(Measured{RPM: 60 * ship.Modes()[0].FrequencyHz / 3, Order: 3})
		if err != nil || len(changes) != 1 || changes[0].Part != part {
			t.Fatalf("changes %+v, error %v; want one to %s", changes, err, part)
		}
		near(t, part, changes[0].To, tc.value, 2e-4)
	}
}

// The damping ratio that tuning meets must be the one that a measurement reads from the width of the peak.
func TestTunedDampingGivesTheMeasuredWidth(t *testing.T) {
	tuned, _, err := plantOf(t, twoStroke).Tune(Measured{RPM: 53, Order: 6, DampingRatio: 0.025})
	if err != nil {
		t.Fatal(err)
	}
	points, peak := calculated(t, tuned, Options{Condition: "normal"}).Conditions[0].Sections[0].Points, 0.0
	for _, at := range points {
		peak = max(peak, at.Orders["6"])
	}
	points = slices.DeleteFunc(points, func(at StressPoint) bool { return at.Orders["6"] < peak/math.Sqrt2 })
	const stepRPM = 0.2 // by which the points fall short of the width, on average
	near(t, "the half-power damping", (points[len(points)-1].RPM-points[0].RPM+stepRPM)/2/53, 0.025, 0.08)
}
