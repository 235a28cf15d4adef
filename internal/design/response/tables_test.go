package response

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"
)

// pressureBar is a diagram with a pulse of compression about top dead centre, and one of combustion after it.
func pressureBar(deg, combustionBar float64) float64 {
	deg = math.Remainder(deg, 720)
	return 110*math.Exp(-math.Pow(deg/28, 2)) + combustionBar*max(0, deg/30)*max(0, deg/30)*math.Exp(2-2*deg/30)*math.Exp(-math.Pow(deg/150, 8))
}

func pressureTable(from, to float64) string {
	table := "angle_deg,pressure_bar\n"
	for deg := from; deg < to; deg += 2 {
		table += fmt.Sprintf("%g,%.4f\n", deg, pressureBar(deg, 70))
	}
	return table
}

// The expected harmonics are sums over the pressure times sin(φ + β)/cos β, where β is the rod's angle.
func TestPressureCurve(t *testing.T) {
	harmonic := func(order, combustionBar float64) (sum complex128) {
		for deg := 0.0; deg < 720; deg += 0.25 {
			angle := deg * math.Pi / 180
			rod := math.Asin(200.0 / 850 * math.Sin(angle))
			sum += cmplx.Rect(pressureBar(deg, combustionBar)/10*math.Sin(angle+rod)/math.Cos(rod)/1440, -order*angle)
		}
		return sum
	}
	for _, from := range []float64{0, -360} {
		p, err := loaded(t, fourStroke, files{"p.csv": pressureTable(from, from+720)}, "rated_mip_mpa: 2.4, harmonics: four.csv", "pressure_curve: p.csv")
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the mean indicated pressure", p.engine.ratedMIPMPa, math.Pi*real(harmonic(0, 70)), 1e-3)
		for _, order := range []float64{0.5, 3, 6} {
			for level, combustionBar := range []float64{0, 70} {
				if got, want := p.engine.gas[level].SeriesMPa[int(2*order)-1], harmonic(order, combustionBar); cmplx.Abs(got-want) > 2e-3*cmplx.Abs(want) {
					t.Errorf("order %g with %g bar of combustion is %.5f, want %.5f", order, combustionBar, got, want)
				}
			}
		}
		if !strings.Contains(strings.Join(p.notes, ""), "mirrored") {
			t.Errorf("notes %q", p.notes)
		}
	}
}

func TestMistakesInTheMakersTables(t *testing.T) {
	harmonics, pressures := harmonicsTable(0.5, 12), pressureTable(0, 720)
	without := func(table, prefix string) (kept string) {
		for line := range strings.Lines(table) {
			if !strings.HasPrefix(line, prefix) {
				kept += line
			}
		}
		return kept
	}
	for want, tc := range map[string][2]string{
		"has no column cos_mpa":    {"harmonics", strings.Replace(harmonics, "cos_mpa", "cos_bar", 1)},
		"needs rows with mip_mpa":  {"harmonics", without(harmonics, "0,")},
		"has no order 6 at 1 MPa":  {"harmonics", without(harmonics, "1,6,")},
		"listed twice":             {"harmonics", harmonics + "1,6,0.1,0.1\n"},
		"write the pressure in":    {"harmonics", harmonics + "20,6,0.1,0.1\n"},
		"a multiple of 0.5":        {"harmonics", harmonics + "1,6.3,0.1,0.1\n"},
		"column sin_mpa is empty":  {"harmonics", harmonics + "1,13,,0.1\n"},
		"one working cycle of 720": {"pressure_curve", pressureTable(0, 360)},
		"at most 5° apart":         {"pressure_curve", without(pressures, "10")},
		"with _mpa or _bar":        {"pressure_curve", strings.Replace(pressures, "_bar", "", 1)},
		"check its unit":           {"pressure_curve", strings.Replace(pressures, "_bar", "_mpa", 1)},
	} {
		if _, err := loaded(t, fourStroke, files{"t.csv": tc[1]}, "harmonics: four.csv", tc[0]+": t.csv"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestMakersCurves(t *testing.T) {
	const curves = "rpm;line (MPa);line_misfire\n60;10;\n52;75,5;80\n40;8;9\n"
	edits := []string{"barred_ranges: []", "maker_curves: maker.csv"}
	p, err := loaded(t, motor, files{"maker.csv": curves}, edits...)
	if err != nil {
		t.Fatal(err)
	}
	if m := p.Maker; len(m) != 2 || m[1].Condition != "misfire" || len(m[1].Points) != 2 || m[0].Points[1] != (CurvePoint{52, 75.5}) {
		t.Fatalf("curves %+v", m)
	}
	against := calculated(t, p, Options{}).AgainstMaker
	if len(against) != 1 {
		t.Fatalf("compared %+v", against)
	}
	near(t, "the difference in speed", against[0].SpeedPercent, 4, 1e-3)
	near(t, "the difference in stress", against[0].StressPercent, 100*(75.5/(motorMPa*math.Hypot(1, 0.04)/0.04)-1), 1e-3)
	if _, err := loaded(t, motor, files{"maker.csv": strings.Replace(curves, "line_m", "lime_m", 1)}, edits...); err == nil || !strings.Contains(err.Error(), "unknown column lime_misfire") {
		t.Errorf("error %v", err)
	}
}
