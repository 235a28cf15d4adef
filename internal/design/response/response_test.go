package response

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

// motor drives two masses with a ripple alone, so that its results have a closed form. The spring's
// natural frequency is 5 Hz, which order 6 meets at 50 rpm.
const motor = `shafts:
  - id: main
    drive: electric
    rated_rpm: 100
    rated_power_kw: 9000
    tachometer_tolerance_rpm: 1
    load: {law: constant_speed}
    barred_ranges: []
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600},
         approved_limits: {source: drawing, points: [{rpm: 0, tau1_mpa: 40, tau2_mpa: 90}, {rpm: 105, tau1_mpa: 40, tau2_mpa: 90}]}}
    model:
      masses: [{id: motor, inertia_kgm2: 40000, ripple: [{order: 6, percent: 10}]}, {id: load, inertia_kgm2: 40000}]
      springs: [{from: motor, to: load, stiffness_nm_rad: 19739208.8, loss_factor: 0.04, section: line}]
`

// motorMPa is the stress that half of the ripple would give without any magnifying.
const motorMPa = 0.5 * 0.1 * 9e6 / (100 * math.Pi / 30) / (math.Pi * 450 * 450 * 450 / 16) * 1000

func TestVerdictAndProposedRange(t *testing.T) {
	s := calculated(t, plantOf(t, motor), Options{})
	c := s.Conditions[0]
	line, magnified := c.Sections[0], math.Hypot(1, 0.04)*motorMPa
	if len(line.Criticals) != 1 || len(line.BarredRanges) != 1 || len(c.Proposed) != 1 || c.Verdict != Fail {
		t.Fatalf("criticals %v, ranges %v, proposed %v, verdict %s", line.Criticals, line.BarredRanges, c.Proposed, c.Verdict)
	}
	near(t, "the peak", line.Criticals[0].StressMPa, magnified/0.04, 1e-4)
	// The stress is 40 MPa where (1 − r²)² + η² = (magnified/40)².
	off := math.Sqrt(math.Pow(magnified/40, 2) - 0.04*0.04)
	near(t, "the lower edge", line.BarredRanges[0].FromRPM, 50*math.Sqrt(1-off), 2e-4)
	near(t, "the upper edge", line.BarredRanges[0].ToRPM, 50*math.Sqrt(1+off), 2e-4)
	// 16·50/17.5 − 1 = 44.71, and 17.5·50/16 + 1 = 55.69.
	if p := c.Proposed[0]; p.Range != (Range{44.7, 55.7}) || !p.Allowed || p.Declared {
		t.Errorf("proposed %+v", p)
	}

	const barred = "barred_ranges: [{from_rpm: 44.7, to_rpm: 55.7}]"
	for name, tc := range map[string]struct {
		edits   []string
		verdict Verdict
		says    string
	}{
		"declared":          {[]string{"barred_ranges: []", barred}, Pass, ""},
		"too narrow":        {[]string{"barred_ranges: []", "barred_ranges: [{from_rpm: 49, to_rpm: 55}]"}, Fail, "at 49.0 rpm is above τ1"},
		"without tolerance": {[]string{"barred_ranges: []", "barred_ranges: [{from_rpm: 48, to_rpm: 52}]"}, Pass, "no declared range covers"},
		"for misfiring":     {[]string{"barred_ranges: []", "barred_ranges: [{from_rpm: 44, to_rpm: 56, conditions: [misfire]}]"}, Fail, "is needed here"},
		"over τ2":           {[]string{"barred_ranges: []", barred, "loss_factor: 0.04", "loss_factor: 0.02"}, Fail, "above τ2"},
		"above service":     {[]string{"order: 6", "order: 2.6"}, Pass, "above the speeds that the limit applies to"},
		"no spring":         {[]string{"barred_ranges: []", barred, ", section: line", ""}, Inconclusive, "section line is not calculated"},
	} {
		s := calculated(t, plantOf(t, motor, tc.edits...), Options{RPM: []float64{100}})
		if said := strings.Join(slices.Concat(s.failures, s.doubts, s.warnings), "\n"); s.Conditions[0].Verdict != tc.verdict || !strings.Contains(said, tc.says) {
			t.Errorf("%s: %s, want %s with %q:\n%s", name, s.Conditions[0].Verdict, tc.verdict, tc.says, said)
		}
	}
}

// This peak is a twentieth of a step wide.
func TestASharpPeakIsFound(t *testing.T) {
	p := plantOf(t, motor, "loss_factor: 0.04", "loss_factor: 0.0005", "order: 6", "order: 7.3")
	near(t, "the peak", calculated(t, p, Options{}).Conditions[0].Sections[0].Criticals[0].StressMPa, motorMPa/0.0005, 1e-3)
}

func TestARangeToTheTopLimitsTheSpeedInMisfiringOnly(t *testing.T) {
	thinner := []string{"outer_diameter_mm: 420", "outer_diameter_mm: 330", "barred_ranges: []"}
	free := calculated(t, plantOf(t, twoStroke, append(thinner, "barred_ranges: [{from_rpm: 45, to_rpm: 62}]")...), Options{})
	proposed := free.Condition("misfire").Proposed
	if len(proposed) == 0 || free.Condition("normal").Verdict != Pass || free.Condition("misfire").Verdict != Fail || proposed[len(proposed)-1].ToRPM != 120 {
		t.Fatalf("failures %q, proposed %+v", free.failures, proposed)
	}
	capped := plantOf(t, twoStroke, append(thinner, "barred_ranges: [{from_rpm: 45, to_rpm: 62}, {from_rpm: 70, to_rpm: 105, conditions: [misfire]}]")...)
	if s := calculated(t, capped, Options{}); s.Condition("misfire").Verdict != Pass || !strings.Contains(strings.Join(s.warnings, ""), "limited to 70 rpm") {
		t.Errorf("failures %q, warnings %q", s.failures, s.warnings)
	}
	if capped.capsSpeed("normal", Range{70, 105}) {
		t.Error("a range limits the speed in normal running")
	}
}

func TestLoadLaws(t *testing.T) {
	table := plantOf(t, fourStroke, "idle_rpm: 400",
		"load: {points: [{rpm: 500, power_kw: 500}, {rpm: 700, power_kw: 2100}], zero_pitch: {power_kw: 500, propeller_inertia_kgm2: 2000}}")
	const ratedKWPerRPM = 2500.0 / 750
	near(t, "between the points", table.torqueShare("normal", 600), 1300.0/600/ratedKWPerRPM, 1e-12)
	near(t, "below the points", table.torqueShare("normal", 250), 0.25/ratedKWPerRPM, 1e-12)
	near(t, "above the points", table.torqueShare("normal", 770), 3*1.21/ratedKWPerRPM, 1e-12)
	near(t, "zero pitch", table.torqueShare("zero_pitch", 375), 0.2*0.25, 1e-12)

	// Zero pitch is the propeller law of a smaller engine with a lighter propeller.
	at := Options{RPM: []float64{600}, Condition: "zero_pitch"}
	got := calculated(t, table, at).Conditions[0]
	at.Condition = "normal"
	want := calculated(t, plantOf(t, fourStroke, "rated_power_kw: 2500", "rated_power_kw: 500", "rated_mip_mpa: 2.4", "rated_mip_mpa: 0.48",
		"inertia_kgm2: 2500", "inertia_kgm2: 2000"), at).Conditions[0]
	for i, spring := range want.Springs {
		near(t, "the torque to "+spring.To, got.Springs[i].Points[0].TorqueKNm, spring.Points[0].TorqueKNm, 1e-9)
	}
}

// With one sinusoid, each of a component's quantities follows from its spring's torque by hand.
func TestComponents(t *testing.T) {
	p := plantOf(t, motor, "barred_ranges: []", `gears: [{id: gear, rules: rina}]
    couplings: [{id: coupling, max_torque_knm: 2000, power_loss_kw: 50, stiffness_knm_rad: 20000, relative_damping: 1.2}]
    generators: [{id: generator, swing_deg: 1, inertia_kgm2: 1, vibratory_torque_knm: 500}]`,
		"{id: load, inertia_kgm2: 40000}", "{id: pinion, inertia_kgm2: 1e-3}, {id: wheel, inertia_kgm2: 1e-3, speed_ratio: 2}, {id: load, inertia_kgm2: 10000, speed_ratio: 2}",
		"to: load, stiffness_nm_rad: 19739208.8, loss_factor: 0.04, section: line}", `to: pinion, stiffness_nm_rad: 19739208.8, component: coupling, section: line},
        {from: pinion, to: wheel, rigid: true, component: gear}, {from: load, to: wheel, rigid: true, component: generator}`,
		"kind: intermediate, feature: integral_flange", "kind: generator")
	c := calculated(t, p, Options{RPM: []float64{100}}).Conditions[0]
	const meanKNm, w, eta = 9000 / (100 * math.Pi / 30), 20 * math.Pi, 1.2 / (2 * math.Pi)
	torque := 0.05 * meanKNm * math.Hypot(1, eta) / math.Hypot(1-4, eta)
	twist := torque / 19739.2088 / math.Hypot(1, eta)
	near(t, "the coupling's highest torque", componentAt(t, c, "coupling", "max_torque").Value, meanKNm+torque, 1e-5)
	near(t, "the coupling's heat", componentAt(t, c, "coupling", "power_loss").Value, w*eta*19739.2088*twist*twist/2, 1e-5)
	near(t, "the gear's torque", componentAt(t, c, "gear", "vibratory_torque").Value, torque/2, 1e-5)
	near(t, "the gear's limit", componentAt(t, c, "gear", "vibratory_torque").Limit, 0.3*meanKNm/2, 1e-9)
	near(t, "the gear's reversal", componentAt(t, c, "gear", "torque_reversal").Value, 100*torque/meanKNm, 1e-5)
	near(t, "the rotor's swing", componentAt(t, c, "generator", "swing").Value, 1000*torque/2/(10000*w*w)*180/math.Pi, 1e-5)
}

func TestAHotDamperFails(t *testing.T) {
	s := calculated(t, plantOf(t, fourStroke, "{id: damper, power_loss_kw: 8}", "{id: damper, power_loss_kw: 0.001}"), Options{Condition: "normal"})
	if !slices.ContainsFunc(s.failures, func(line string) bool { return strings.HasPrefix(line, "damper, normal: the power loss") }) {
		t.Errorf("failures %q", s.failures)
	}
	result := Result{vessel: s.plant.vessel, Shafts: []*Shaft{s}}
	if err := result.Document().WriteText(io.Discard); err != nil {
		t.Error(err)
	}
}

// At the worst phase two equal engines act as one, so the propeller's shaft carries what it would for
// one engine on half of the shafting.
func TestTwinEnginesAddAtTheirWorstPhase(t *testing.T) {
	const single = `shafts:
  - id: main
    rated_rpm: 750
    engine: {strokes: 4, cylinders: 2, bore_mm: 320, stroke_mm: 400, connecting_rod_mm: 850, reciprocating_mass_kg: 130, rated_mip_mpa: 2.4, harmonics: four.csv}
    model:
      masses: [{id: gear, inertia_kgm2: 20}, {id: load, inertia_kgm2: 100}, {id: port, inertia_kgm2: 90, firing_angles_deg: [0, 360]}]
      springs: [{from: gear, to: load, stiffness_nm_rad: 4.0e+5}, {from: port, to: gear, stiffness_nm_rad: 2.0e+5, loss_factor: 0.2}]
`
	twin := plantOf(t, single, "inertia_kgm2: 20}", "inertia_kgm2: 40}", "inertia_kgm2: 100}", "inertia_kgm2: 200}", "4.0e+5", "8.0e+5",
		"[0, 360]}", "[0, 360]}, {id: starboard, inertia_kgm2: 90, firing_angles_deg: [137, 497]}",
		"loss_factor: 0.2}", "loss_factor: 0.2}, {from: starboard, to: gear, stiffness_nm_rad: 2.0e+5, loss_factor: 0.2}")
	at := Options{RPM: []float64{600}, Condition: "normal"}
	torque := func(p *Plant) float64 { return calculated(t, p, at).Conditions[0].Springs[0].Points[0].TorqueKNm }
	near(t, "the torque", torque(twin), 2*torque(plantOf(t, single)), 2e-3)
}

func TestWhatIsMissingIsNamed(t *testing.T) {
	for want, edits := range map[string][]string{
		"engine.harmonics is missing":             {", harmonics: two.csv", ""},
		"engine.harmonics cannot be used":         {"two.csv", "absent.csv"},
		"engine.bore_mm is missing":               {"bore_mm: 500, ", ""},
		"engine.stroke_mm is missing":             {"stroke_mm: 2200, ", ""},
		"engine.connecting_rod_mm is missing":     {"connecting_rod_mm: 2300,", ""},
		"engine.reciprocating_mass_kg is missing": {"reciprocating_mass_kg: 3100, ", ""},
		"engine.rated_mip_mpa is missing":         {"rated_mip_mpa: 2.0, ", ""},
		"far below rated_mip_mpa":                 {"rated_mip_mpa: 2.0", "rated_mip_mpa: 4.9"},
		"rated_power_kw is missing":               {"    rated_power_kw: 8000\n", ""},
		"has 5 firing_angles_deg":                 {"[60, 300]", "[60]"},
		"mixes the cylinders":                     {"cylinders: 6", "cylinders: 3", "from: fore, to: middle", "from: fore, to: aft"},
		"write propeller: true":                   {", propeller: true", ""},
		"has no damping": {"damping_ratio: 0.01", "damping_ratio: 0", ", damping_nms_rad: 8000", "", ", damping_nms_rad: 50000", "",
			", archer_factor: 28", ""},
	} {
		if _, err := loaded(t, twoStroke, nil, edits...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	for want, edits := range map[string][]string{
		"propeller.excitation_percent": {"excitation_percent: [6], ", ""},
		"load.zero_pitch":              {"barred_ranges: []", "condition: {initial: full_pitch}"},
	} {
		if doubts := plantOf(t, twoStroke, edits...).doubts; len(doubts) != 1 || !strings.Contains(doubts[0], want) {
			t.Errorf("doubts %q, want %q", doubts, want)
		}
	}
	// RINA counts orders up to 15.
	if doubts := plantOf(t, "rules: rina\n"+fourStroke).doubts; len(doubts) != 1 || !strings.Contains(doubts[0], "lacks order 12.5, 13, 13.5, 14, 14.5, 15") {
		t.Errorf("doubts %q", doubts)
	}
	undamped := plantOf(t, twoStroke, "damping_ratio: 0.01", "damping_ratio: 0", ", damping_nms_rad: 8000", "", ", damping_nms_rad: 50000", "")
	if notes := calculated(t, undamped, Options{Condition: "normal"}).warnings; !strings.Contains(strings.Join(notes, ""), "almost no damping") {
		t.Errorf("warnings %q", notes)
	}
}
