package fatigue_test

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
)

// Table 2 of Kim and Lee. The paper omits the cylinder counts; these fit its rule
// columns. It misprints 129.8 for the sixth ship's theory and 156.1 for the last one's ABS.
func TestKimAndLeeTable2(t *testing.T) {
	const misprint, kwPerHP = 0, 0.745699872
	var worst float64
	for i, ship := range []struct {
		thrustKgf, hp, rpm, propellerMM, massKg, armMM float64
		strokes, cylinders                             int
		want                                           [5]float64 // ABS, LR, KR and NK, BV, theory
	}{
		{3577.5, 380, 375, 1630, 372.4, 550, 4, 5, [5]float64{118.1, 137.0, 135.1, 121.8, 114.5}},
		{4314.6, 600, 380, 1630, 368.2, 505, 4, 6, [5]float64{135.1, 153.7, 154.1, 135.2, 124.2}},
		{1549.9, 150, 450, 1200, 115.0, 649, 2, 3, [5]float64{82.8, 96.9, 85.5, 88.3, 82.6}},
		{3364.3, 380, 375, 1650, 386.5, 527, 4, 5, [5]float64{118.2, 137.0, 135.1, 122.0, 114.3}},
		{3669.4, 520, 390, 1600, 352.4, 444, 4, 6, [5]float64{127.9, 145.4, 146.3, 128.3, 117.4}},
		{12783.3, 1600, 275, 2500, 1369.9, 670, 4, 6, [5]float64{207.3, 236.0, 237.9, 208.5, misprint}},
		{19878.5, 2500, 250, 3000, 2760.2, 730, 2, 6, [5]float64{248.3, 267.1, 251.5, 246.3, 245.1}},
		{3576.2, 800, 315, 1940, 640.5, 703, 4, 6, [5]float64{157.7, 179.4, 180.8, 158.6, 148.6}},
		{4876.2, 1300, 315, 2150, 907.2, 717, 4, 6, [5]float64{186.1, 209.6, 212.6, 185.1, 170.7}},
		{6080.0, 850, 365, 1680, 407.8, 557, 4, 6, [5]float64{150.0, 172.3, 173.7, 152.0, 139.5}},
		{5156.5, 730, 320, 1680, 396.4, 550, 4, 6, [5]float64{misprint, 171.1, 172.5, 151.1, 137.3}},
	} {
		old, err := fatigue.MotorShip{PowerKW: ship.hp * kwPerHP, RPM: ship.rpm, Strokes: ship.strokes,
			Cylinders: ship.cylinders, PropellerDiameterMM: ship.propellerMM}.SupersededDiameters()
		if err != nil {
			t.Fatal(err)
		}
		theory, err := fatigue.PropellerShaft{
			OuterDiameterMM: 150, YieldMPa: 206.84,
			TorqueNm: 0.98 * ship.hp * kwPerHP * 1000 / (ship.rpm * math.Pi / 30), ThrustN: ship.thrustKgf * 9.80665,
			PropellerMassKg: ship.massKg, OverhangMM: ship.armMM,
		}.Soderberg()
		if err != nil {
			t.Fatal(err)
		}
		for column, got := range append(old, fatigue.SupersededDiameter{Society: "theory", DiameterMM: theory.LeastDiameterMM}) {
			if want := ship.want[column]; want != misprint {
				near(t, got.Society, got.DiameterMM, want, 0.025*want)
				worst = max(worst, math.Abs(got.DiameterMM/want-1))
			}
		}
		// The paper says that bending sets the diameter of its two two-stroke ships.
		if ship.strokes == 2 && !theory.BendingGoverns {
			t.Errorf("ship %d: bending does not govern", i+1)
		}
	}
	t.Logf("worst difference %.2f %%", 100*worst)
}

func TestLeastDiameterHasTheRequiredFactor(t *testing.T) {
	shaft := fatigue.PropellerShaft{OuterDiameterMM: 520, InnerDiameterMM: 130, YieldMPa: 300, EnduranceMPa: 200,
		TorqueNm: 860e3, ThrustN: 900e3, PropellerMassKg: 17000, OverhangMM: 800, AlternatingMPa: 30}
	s, err := shaft.Soderberg()
	if err != nil {
		t.Fatal(err)
	}
	// Wp = 27.5005e6 mm³, A = 199,098 mm²: τ = 31.272, σc = 4.520, σb = 29.098.
	near(t, "factor", s.SafetyFactor, 1/(62.707/300+123.478/200), 1e-4)
	if s.Passed() {
		t.Error("a factor of 1.2 passed")
	}
	scale := s.LeastDiameterMM / 520
	shaft.OuterDiameterMM, shaft.InnerDiameterMM, shaft.AlternatingMPa = 520*scale, 130*scale, 30/(scale*scale*scale)
	if s, err = shaft.Soderberg(); err != nil {
		t.Fatal(err)
	}
	near(t, "factor at the least diameter", s.SafetyFactor, 2, 1e-9)

	shaft.ThrustN = math.NaN()
	if _, err := shaft.Soderberg(); err == nil {
		t.Error("a NaN thrust was accepted")
	}
}
