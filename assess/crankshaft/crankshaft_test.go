package crankshaft_test

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/crankshaft"
)

// expect compares with the values of testdata/reference.py.
func expect(t *testing.T, name string, got ...float64) {
	t.Helper()
	var reference map[string][]float64
	data, err := os.ReadFile("testdata/reference.json")
	if err == nil {
		err = json.Unmarshal(data, &reference)
	}
	want := reference[name]
	if err != nil || len(want) != len(got) {
		t.Fatalf("%s: got %v, want %v (%v)", name, got, want, err)
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-6*math.Abs(want[i])) {
			t.Errorf("%s[%d] = %.9g, want %.9g", name, i, got[i], want[i])
		}
	}
}

func solid() (crankshaft.Crank, crankshaft.Loads) {
	return crankshaft.Crank{
		Strokes: 4, Manufacture: crankshaft.ContinuousGrainFlow, TensileMPa: 850,
		Pin:     crankshaft.Pin{DiameterMM: 260, BoreMM: 40, FilletMM: 18, RecessMM: 4},
		Journal: crankshaft.Pin{DiameterMM: 290, BoreMM: 60, FilletMM: 20, RecessMM: 3},
		OilBore: &crankshaft.OilBore{DiameterMM: 24, EdgeRadiusMM: 6},
		ThrowMM: 200, WebThicknessMM: 125, WebWidthMM: 400,
	}, crankshaft.Loads{WebMomentNm: 42e3, WebForceN: 330e3, OilBoreMomentNm: 70e3, TorqueNm: 110371.4}
}

func semiBuilt() (crankshaft.Crank, crankshaft.Loads) {
	return crankshaft.Crank{
		Strokes: 2, Crosshead: true, Manufacture: crankshaft.Cast, TensileMPa: 600,
		Pin:     crankshaft.Pin{DiameterMM: 600, FilletMM: 40, RecessMM: 55},
		Journal: crankshaft.Pin{DiameterMM: 600, BoreMM: 115, FilletMM: 12},
		ThrowMM: 1100, WebThicknessMM: 330, WebWidthMM: 1000,
		ShrinkFit: &crankshaft.ShrinkFit{DiameterMM: 620, LengthMM: 330, WebOuterMM: 1150,
			LeastOversizeMM: 1.2, MostOversizeMM: 1.4, WebYieldMPa: 350, JournalYieldMPa: 330},
	}, crankshaft.Loads{WebMomentNm: 400e3, WebForceN: 1e6, TorqueNm: 1.2e6, PeakTorqueNm: 2e6}
}

func assess(t *testing.T, c crankshaft.Crank, l crankshaft.Loads) (r *crankshaft.Result, q []float64) {
	t.Helper()
	r, err := crankshaft.Assess(c, l)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range r.Points {
		q = append(q, p.Q)
	}
	return r, q
}

func TestWorkedCrank(t *testing.T) {
	c, l := solid()
	r, q := assess(t, c, l)
	var factors, equivalent, strength []float64
	for _, p := range r.Points {
		factors = append(factors, p.Factors.Bending, p.Factors.Shear, p.Factors.Torsion)
		equivalent, strength = append(equivalent, p.EquivalentMPa), append(strength, p.StrengthMPa)
	}
	n := r.Nominal
	expect(t, "nominal", n.WebBendingMPa, n.WebShearMPa, n.OilBoreBendingMPa, n.PinTorsionMPa, n.JournalTorsionMPa)
	expect(t, "factors", factors...)
	expect(t, "equivalent", equivalent...)
	expect(t, "strength", strength...)
	expect(t, "plain", q...)
	expect(t, "torque limit", r.TorqueLimitNm)

	for share, failed := range map[float64]bool{0.999: false, 1.001: true} {
		l.TorqueNm = share * r.TorqueLimitNm
		if got, _ := assess(t, c, l); got.Failed() != failed || len(got.Doubts) > 0 {
			t.Errorf("at %g of the limit: %+v", share, got)
		}
	}
	l.WebMomentNm *= 5
	if r, _ := assess(t, c, l); r.TorqueLimitNm != 0 {
		t.Errorf("bending alone fails the crank, but the limit is %g", r.TorqueLimitNm)
	}
}

func TestTestedAndHardenedCranks(t *testing.T) {
	type notch = crankshaft.Notch
	everywhere := func(n notch) [3]notch { return [3]notch{n, n, n} }
	nearby := func(mm float64) notch {
		return notch{Hardening: &crankshaft.Hardening{Treatment: crankshaft.InductionNearby, DepthMM: 5, DistanceMM: mm}}
	}
	for name, notches := range map[string][3]notch{
		"gough-pollard": everywhere(notch{Tested: &crankshaft.Tested{BendingMPa: 420, TorsionMPa: 270}}),
		"tested singly": {{Tested: &crankshaft.Tested{BendingMPa: 420}}, {K: 1.3}, {Tested: &crankshaft.Tested{PrincipalMPa: 390}}},
		"tested weaker": {{Tested: &crankshaft.Tested{BendingMPa: 200}}},
		"induction":     everywhere(notch{Hardening: &crankshaft.Hardening{Treatment: crankshaft.Induction, DepthMM: 4, SurfaceHV: 520}}),
		"nitrided":      everywhere(notch{Hardening: &crankshaft.Hardening{Treatment: crankshaft.Nitrided, DepthMM: 0.6}}),
		"nearby":        {nearby(8), nearby(15)},
	} {
		c, l := solid()
		c.Pin.Notch, c.Journal.Notch, c.OilBore.Notch = notches[0], notches[1], notches[2]
		_, q := assess(t, c, l)
		expect(t, name, q...)
	}
}

func TestAnAxialCalculationLeavesTheStressFromMisalignment(t *testing.T) {
	for _, c := range []struct {
		crosshead         bool
		axialMPa, wantMPa float64
	}{{true, 0, 10}, {true, 6, 16}, {true, 20, 30}, {true, 35, 45}, {false, 0, 10}, {false, 6, 10}, {false, 14, 14}} {
		crank, l := solid()
		crank.Crosshead, crank.AdditionalBendingMPa = c.crosshead, &c.axialMPa
		if r, _ := assess(t, crank, l); r.Nominal.AdditionalMPa != c.wantMPa {
			t.Errorf("%+v: σ_add is %g MPa", c, r.Nominal.AdditionalMPa)
		}
	}
}

func TestSemiBuiltCrank(t *testing.T) {
	c, l := semiBuilt()
	r, q := assess(t, c, l)
	var limits []float64
	for _, check := range r.Checks {
		limits = append(limits, check.LimitMM)
	}
	expect(t, "semi-built", q...)
	expect(t, "shrink fit", limits...)
	if r.Failed() || len(r.Doubts) > 0 {
		t.Errorf("%+v", r)
	}
}

func TestWhatStopsAPass(t *testing.T) {
	type crank = *crankshaft.Crank
	type loads = *crankshaft.Loads
	for _, c := range []struct {
		base   func() (crankshaft.Crank, crankshaft.Loads)
		change func(crank, loads)
		want   string
	}{
		{solid, func(c crank, _ loads) { c.WebWidthMM = 600 }, "doubt: crankpin fillet: b = 2.308 is outside 1.1 to 2.2"},
		{solid, func(c crank, _ loads) { c.ThrowMM = 130 }, "doubt: journal fillet: s = 0.558"},
		{solid, func(c crank, _ loads) { c.OilBore = &crankshaft.OilBore{DiameterMM: 60} }, "doubt: oil bore: d_O = 0.231"},
		{solid, func(c crank, _ loads) { c.Journal.FilletMM = 12 }, "failed: journal fillet radius"},
		{solid, func(c crank, _ loads) { c.OilBore.EdgeRadiusMM = 5 }, "failed: oil bore edge radius"},
		{solid, func(c crank, _ loads) { c.FlangeFilletMM = 20 }, "failed: flange fillet radius"},
		{solid, func(c crank, _ loads) { c.AdditionalBendingMPa = new(-1.0) }, "error: the additional bending stress"},
		{solid, func(c crank, _ loads) { c.Pin.BoreMM = 260 }, "error: the crankpin bore"},
		{solid, func(_ crank, l loads) { l.TorqueNm = math.NaN() }, "error: the alternating torque"},
		{solid, func(c crank, _ loads) { c.Pin.Tested = &crankshaft.Tested{TorsionMPa: 200} }, "error: crankpin fillet: tested"},
		{semiBuilt, func(c crank, _ loads) { c.ShrinkFit.LeastOversizeMM = 1 }, "failed: least oversize, for yield"},
		{semiBuilt, func(c crank, _ loads) { c.ShrinkFit.MostOversizeMM = 1.6 }, "failed: greatest oversize"},
		{semiBuilt, func(_ crank, l loads) { l.PeakTorqueNm = 3e6 }, "failed: least oversize, for slipping"},
		{semiBuilt, func(c crank, _ loads) { c.Journal.BoreMM, c.ShrinkFit.JournalYieldMPa = 0, 150 }, "failed: journal bore"},
		{semiBuilt, func(_ crank, l loads) { l.PeakTorqueNm = 0 }, "doubt: shrink fit: the peak torque"},
		{semiBuilt, func(c crank, _ loads) { c.ShrinkFit.LengthMM = 200 }, "doubt: shrink fit: 2.4.10.2 gives no friction"},
	} {
		crank, loads := c.base()
		c.change(&crank, &loads)
		if got := objections(crank, loads); !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func objections(c crankshaft.Crank, l crankshaft.Loads) (text string) {
	r, err := crankshaft.Assess(c, l)
	if err != nil {
		return "error: " + err.Error()
	}
	for _, doubt := range r.Doubts {
		text += "doubt: " + doubt + "\n"
	}
	for _, check := range r.Checks {
		if !check.Passed && r.Failed() {
			text += "failed: " + check.Name + "\n"
		}
	}
	return text
}

func TestGivenFactorsLiftTheRanges(t *testing.T) {
	c, l := solid()
	c.WebWidthMM = 600
	if r, _ := assess(t, c, l); r.TorqueLimitNm != 0 {
		t.Errorf("a limit of %g rests on invalid factors", r.TorqueLimitNm)
	}
	c.Pin.Factors = &crankshaft.Factors{Bending: 3, Torsion: 2}
	c.Journal.Factors = &crankshaft.Factors{Bending: 3, Shear: 2, Torsion: 2}
	r, _ := assess(t, c, l)
	if got := r.Points[1].BendingMPa; len(r.Doubts) > 0 || math.Abs(got-(3*26.88+2*4.4)) > 1e-9 {
		t.Errorf("bending %g, doubts %q", got, r.Doubts)
	}
}

func TestLoadsFromThePressureCurve(t *testing.T) {
	e := crankshaft.Engine{Strokes: 4, RPM: 750, BoreMM: 320, ThrowMM: 200, RodLengthMM: 850,
		OscillatingMassKg: 180, SpanMM: 490, WebCentreMM: 110, OilBoreAngleDeg: 60}
	for deg := 0.0; deg < 720; deg += 5 {
		e.PressureMPa = append(e.PressureMPa, 0.3+17*math.Exp(-math.Pow(math.Remainder(deg-10, 720)/35, 2)))
	}
	for name, rods := range map[string][]crankshaft.Rod{
		"in-line": {{PositionMM: 245}},
		"vee":     {{PositionMM: 210}, {PositionMM: 300, FiringDelayDeg: 410}},
	} {
		e.Rods = rods
		l, err := e.Loads()
		if err != nil {
			t.Fatal(err)
		}
		expect(t, name, l.WebMomentNm, l.WebForceN, l.OilBoreMomentNm)
	}
	e.PressureMPa = e.PressureMPa[:72]
	if _, err := e.Loads(); err == nil || !strings.Contains(err.Error(), "every 5°") {
		t.Errorf("a curve at 10°: %v", err)
	}
}
