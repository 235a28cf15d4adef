package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/design/modes"
)

// gearedLine has a weightless shaft, so that closed forms hold. Its propeller turns at 200 rpm.
const gearedLine = `shafts:
  - id: main
    rated_rpm: 800
    propeller: {blades: 4, speed_ratio: 0.25}
    axial:
      masses: [{id: propeller, mass_kg: 18000, water_percent: 60}, {id: thrust, mass_kg: 9000}]
      springs: [{from: propeller, to: thrust, stiffness_kn_mm: 900}]
      thrust_bearing: {mass: thrust, stiffness_kn_mm: 400}
    alignment:
      density_kg_m3: 0
      segments: [{length_mm: 7100, outer_diameter_mm: 400}]
      loads: [{x_mm: 0, down_kn: 150}]
    bearings: [{id: aft, x_mm: 1100}, {id: fore, x_mm: 7100}]
    lateral:
      propeller_mass_kg: 18000
      polar_inertia_kgm2: 3000
      water_percent: {mass: 10, polar: 25, diametral: 60}
`

func solvedLine(t *testing.T) modes.Shaft {
	t.Helper()
	return decoded[modes.Result](t, shaftwatch(t, "modes", "-c", tempFile(t, "v.yaml", gearedLine), "--json").wantStatus(t, 0)).Shafts[0]
}

func TestAxialFrequenciesOfTwoMasses(t *testing.T) {
	const propeller, thrust, shaft, bearing = 28800.0, 9000.0, 9e8, 4e8
	sum, product := shaft/propeller+(shaft+bearing)/thrust, shaft*bearing/(propeller*thrust)
	axial := solvedLine(t).Axial
	if len(axial.Modes) != 2 || len(axial.Criticals) != 2 {
		t.Fatalf("%+v, want two modes, and the lowest critical of two orders", axial)
	}
	for i, sign := range []float64{-1, 1} {
		closeTo(t, "frequency", axial.Modes[i].FrequencyHz, math.Sqrt((sum+sign*math.Sqrt(sum*sum-4*product))/2)/(2*math.Pi), 1e-6)
	}
	// Four blades at a quarter of the speed are order 1, which meets 14.6 Hz at 110 % of the rated speed.
	blade, once := axial.Criticals[0], axial.Criticals[1]
	closeTo(t, "the blade critical", blade.RPM, 60*axial.Modes[0].FrequencyHz, 1e-9)
	if !blade.NearRated || blade.Source != "propeller" || once.NearRated || once.Order != 0.25 {
		t.Errorf("criticals %+v, want only that of the blade order marked", axial.Criticals)
	}
}

func TestWhirlingOfAnOverhungPropeller(t *testing.T) {
	const overhang, span, bending = 1.1, 6.0, 206e9 * math.Pi * 0.0256 / 64
	const kg, polar, diametral = 19800.0, 3750.0, 2400.0
	deflection, cross, tilt := overhang*overhang*(overhang+span)/(3*bending), overhang*(3*overhang+2*span)/(6*bending), (3*overhang+span)/(3*bending)
	hz := func(inertia float64) float64 {
		sum, product := deflection*kg+tilt*inertia, kg*inertia*(deflection*tilt-cross*cross)
		return math.Sqrt(2/(sum+math.Sqrt(sum*sum-4*product))) / (2 * math.Pi)
	}
	lateral := solvedLine(t).Lateral
	closeTo(t, "at rest", lateral.Modes[0].FrequencyHz, hz(diametral), 1e-6)
	for _, want := range []struct {
		order, spin float64
		whirl       string
	}{{1, 0.25, "forward"}, {1, -0.25, "backward"}, {0.25, 1, "forward"}, {0.25, -1, "backward"}} {
		i := slices.IndexFunc(lateral.Criticals, func(c modes.Crossing) bool { return c.Order == want.order && c.Whirl == want.whirl })
		if i < 0 {
			t.Fatalf("criticals %+v lack %+v", lateral.Criticals, want)
		}
		rpm := 60 * hz(diametral-want.spin*polar) / want.order
		closeTo(t, want.whirl, lateral.Criticals[i].RPM, rpm, 1e-4)
		if near := rpm >= 640 && rpm <= 960; lateral.Criticals[i].NearRated != near {
			t.Errorf("critical %+v, want near_rated_speed to be %v", lateral.Criticals[i], near)
		}
	}
	if !strings.Contains(strings.Join(lateral.Notes, " "), "count as rigid") {
		t.Errorf("notes %q say nothing of the rigid bearings", lateral.Notes)
	}
}

func TestAxialAndLateralNameWhatIsMissing(t *testing.T) {
	for without, want := range map[string]string{
		"      thrust_bearing: {mass: thrust, stiffness_kn_mm: 400}\n":           "axial.thrust_bearing is missing",
		"      springs: [{from: propeller, to: thrust, stiffness_kn_mm: 900}]\n": `no springs join mass "thrust"`,
		"      water_percent: {mass: 10, polar: 25, diametral: 60}\n":            "lateral.water_percent is missing",
		"      loads: [{x_mm: 0, down_kn: 150}]\n":                               "lateral.propeller_x_mm is missing",
		"    propeller: {blades: 4, speed_ratio: 0.25}\n":                        "propeller is missing",
		", {id: fore, x_mm: 7100}":                                               "at least two supports",
	} {
		run := shaftwatch(t, "modes", "-c", tempFile(t, "v.yaml", strings.Replace(gearedLine, without, "", 1))).wantStatus(t, 2)
		if !strings.Contains(run.stderr, want) {
			t.Errorf("without %q: %q, want %q", without, run.stderr, want)
		}
	}
}
