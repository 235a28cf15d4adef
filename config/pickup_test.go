package config

import (
	"math"
	"strings"
	"testing"
)

const twistFile = `shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    speed: {kind: waveform, pulses_per_rev: 36, missing_teeth: [17, 35, 36], trigger: {edge: falling}}
    encoders:
      - {id: fore, kind: pulses, pulses_per_rev: 120}
      - {id: aft, kind: pulses, pulses_per_rev: 60}
    sections:
      - id: intermediate
        kind: thrust
        outer_diameter_mm: 450
        material: {tensile_mpa: 600}
        twist: {from: fore, to: aft, length_mm: 2000, zero_deg: 0.2}
`

func TestTwistTakesItsStiffnessFromTheShaft(t *testing.T) {
	v, err := Parse("vessel.yaml", []byte(twistFile))
	if err != nil {
		t.Fatal(err)
	}
	// G·J/L = 81e9 Pa × 4.02578e-3 m⁴ / 2 m.
	if got := v.Shafts[0].Sections[0].Twist.StiffnessNmRad; math.Abs(got/1.63044e8-1) > 1e-5 {
		t.Errorf("stiffness %g N·m/rad, want 1.63044e8", got)
	}
}

func TestPickUpMistakesAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{"[17, 35, 36]", "[17, 37]", "missing_teeth holds 37"},
		{"[17, 35, 36]", "[17, 17]", "missing_teeth holds 17"},
		{"missing_teeth: [17, 35, 36]", "pitch_deg: [180, 180]", "each of the 36 pulses"},
		{"36, missing_teeth: [17, 35, 36]", "2, pitch_deg: [180, 170]", "adds up to 350"},
		{"kind: waveform", "kind: pulses", "trigger is only for kind: waveform"},
		{"edge: falling", "hysteresis: 1", "hysteresis is only for a fixed level"},
		{"id: aft", "id: intermediate", "used twice"},
		{"to: aft", "to: stern", "one of this shaft's encoders"},
		{"to: aft", "to: fore", "same encoder"},
		{"pulses, pulses_per_rev: 60", "rpm", "drifts"},
		{"id: aft,", "id: aft, speed_ratio: 0.5,", "no gear between"},
		{"length_mm: 2000, ", "", "stiffness_nm_rad is missing"},
		{"pulses_per_rev: 60", "pulses_per_rev: 50", "not a multiple"},
		{"length_mm: 2000", "length_mm: 20000", "over half the pitch"},
		{"        twist:", "        sensor: {unit: MPa}\n        twist:", "both measure"},
	} {
		_, err := Parse("vessel.yaml", []byte(strings.Replace(twistFile, c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: %v, want %q", c[1], err, c[2])
		}
	}
}
