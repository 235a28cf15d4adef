package rules_test

import (
	"math"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// mild earns no fm.
var mild = steel(rules.Carbon, 440)

func TestKRCrankshaft(t *testing.T) {
	two, four := section(rules.Crankshaft, mild), section(rules.Crankshaft, mild, engine(4, 0))
	wantStresses(t, []stressCase{
		{"two-stroke at rest", "kr", two, 0, 45, 90},
		{"two-stroke", "kr", two, 0.5, 37.75, 75.5},
		{"two-stroke keeps τ2 at 80 %", "kr", two, 0.8, 26.44, 52.88},
		{"two-stroke loses it above", "kr", two, 0.81, 25.9731, 0},
		{"two-stroke, rated", "kr", two, 1, 16, 0},
		{"two-stroke τ3", "kr", two, 1.01, 20.977, 0},
		{"two-stroke τ3 at 115 %", "kr", two, 1.15, 48.1264, 0},
		{"τ3 stops rising", "kr", two, 1.3, 48.1264, 0},
		{"four-stroke", "kr", four, 0.5, 39, 78},
		{"four-stroke at 80 %", "kr", four, 0.8, 29.64, 59.28},
		{"four-stroke, rated", "kr", four, 1, 21, 0},
		{"four-stroke τ3", "kr", four, 1.1, 43.4838, 0},
		{"four-stroke τ3 at 115 %", "kr", four, 1.15, 53.1264, 0},
		{"vee firing at 45°", "kr", section(rules.Crankshaft, mild, engine(4, 45)), 0.5, 39, 78},
		{"vee firing at 60°", "kr", section(rules.Crankshaft, mild, engine(4, 60)), 0.5, 39, 78},
		{"vee firing at 50°", "kr", section(rules.Crankshaft, mild, engine(4, 50)), 0.5, 37.75, 75.5},
		{"two-stroke vee", "kr", section(rules.Crankshaft, mild, engine(2, 60)), 0.5, 37.75, 75.5},
		{"maker's τN, with no τ2", "kr", section(rules.Crankshaft, nominal(33)), 0.5, 33, 0},
	})
}

func TestKRMaterialFactor(t *testing.T) {
	crank := func(class rules.Steel, tensileMPa, yieldMPa float64) rules.Section {
		return section(rules.Crankshaft, steel(class, tensileMPa), yield(yieldMPa))
	}
	wantStresses(t, []stressCase{
		{"never lowers", "kr", crank(rules.Carbon, 400, 200), 0.5, 37.75, 75.5},
		{"at its thresholds", "kr", crank(rules.Carbon, 440, 225), 0.5, 37.75, 75.5},
		{"just above them", "kr", crank(rules.Carbon, 441, 226), 0.5, 37.8072, 75.8356},
		{"carbon at 590", "kr", crank(rules.Carbon, 590, 300), 0.5, 46.3295, 100.6667},
		{"carbon above it", "kr", crank(rules.Carbon, 600, 300), 0.5, 46.3295, 100.6667},
		{"alloy", "kr", crank(rules.Alloy, 600, 300), 0.5, 46.9015, 100.6667},
		{"alloy at 835", "kr", crank(rules.Alloy, 835, 600), 0.5, 60.3428, 201.3333},
		{"alloy above it", "kr", crank(rules.Alloy, 900, 600), 0.5, 60.3428, 201.3333},
		{"unknown yield stress", "kr", crank(rules.Carbon, 590, 0), 0.5, 46.3295, 75.5},
		{"on τ3", "kr", crank(rules.Carbon, 590, 300), 1.1, 47.2301, 0},
	})
	wantRefusals(t, true, []refusal{
		{"kr rina", crank(rules.OtherMaterial, 700, 400), "left to the society"},
		{"kr rina", section(rules.Generator, steel(rules.OtherMaterial, 700)), "left to the society"},
	})
}

func TestKRGeneratingSet(t *testing.T) {
	strong := []change{steel(rules.Carbon, 590), yield(300)}
	wantStresses(t, []stressCase{
		{"two-stroke", "kr", section(rules.GeneratorCrankshaft, mild), 0.9, 16, 90},
		{"four-stroke", "kr", section(rules.GeneratorCrankshaft, mild, engine(4, 0)), 0.9, 21, 90},
		{"other vee", "kr", section(rules.GeneratorCrankshaft, mild, engine(4, 90)), 1, 16, 0},
		{"no τ2 above 90 %", "kr", section(rules.GeneratorCrankshaft, mild), 0.901, 16, 0},
		{"crankshaft with fm", "kr", section(rules.GeneratorCrankshaft, strong...), 0.5, 19.6364, 120},
		{"maker's τN", "kr", section(rules.GeneratorCrankshaft, nominal(33)), 0.5, 33, 0},
		{"rotor shaft", "kr", section(rules.Generator, mild), 0.9, 31, 118},
		{"rotor shaft in service", "kr", section(rules.Generator, mild), 0.901, 31, 0},
		{"rotor shaft with fm", "kr", section(rules.Generator, strong...), 0.5, 38.0455, 157.3333},
	})
	wantRefusals(t, true, []refusal{
		{"kr", section(rules.Generator, drive(rules.Turbine)), "driven by diesel"},
		{"kr", section(rules.Generator, drive(rules.Electric)), "driven by diesel"},
		{"iacs kr nk", section(rules.Auxiliary), "no stress limit"},
		{"iacs nk", section(rules.Crankshaft, nominal(33)), "no stress limit"},
		{"iacs nk", section(rules.GeneratorCrankshaft), "no stress limit"},
		{"iacs nk", section(rules.Generator), "no stress limit"},
	})
}

func TestRINACrankshaftsAndAuxiliaries(t *testing.T) {
	alloy := steel(rules.Alloy, 800)
	wantStresses(t, []stressCase{
		{"maker's τN", "rina", section(rules.Crankshaft, nominal(30)), 0.79, 30, 51},
		{"maker's τN at 80 %", "rina", section(rules.Crankshaft, nominal(30)), 0.8, 30, 0},
		{"maker's τN on a generator", "rina", section(rules.GeneratorCrankshaft, nominal(30)), 0.94, 30, 51},
		{"by formula", "rina", section(rules.Crankshaft), 0.5, 34.6824, 79.7695},
		{"by formula, in service", "rina", section(rules.Crankshaft), 0.94, 19.1447, 0},
		{"Cr is not capped", "rina", section(rules.Crankshaft, alloy), 0.5, 46.2432, 106.3594},
		{"a generator's, below 95 %", "rina", section(rules.GeneratorCrankshaft), 0.94, 19.1447, 44.0328},
		{"a generator's, at 95 %", "rina", section(rules.GeneratorCrankshaft), 0.95, 19.1447, 0},
		{"rotor shaft", "rina", section(rules.Generator), 0.949, 22.7012, 122.5865},
		{"rotor shaft at 95 %", "rina", section(rules.Generator), 0.95, 22.7012, 0},
		{"rotor shaft, misfiring", "rina", section(rules.Generator, misfiring), 1.1, 22.7012, 122.5865},
		{"pump shaft", "rina", section(rules.Auxiliary, alloy), 0.5, 30.2683, 163.4487},
	})
}

func machinery(t *testing.T, name string) rules.Machinery {
	t.Helper()
	for _, m := range rules.MachineryRules() {
		if m.Name == name {
			return m
		}
	}
	t.Fatalf("no machinery rules named %s", name)
	return rules.Machinery{}
}

func TestLimitsOnMachinery(t *testing.T) {
	rina, rs := machinery(t, "rina"), machinery(t, "rs")
	governor, device := rules.OverspeedRPM(720, true)
	first, second := rules.OverspeedRPM(720, false)
	for name, c := range map[string]struct {
		got          rules.Bound
		want         float64
		clause, note string
	}{
		"gear":                  {rina.GearTorqueKNm(200), 60, "Sec 9 3.6.1 a)", ""},
		"hammering":             {rina.HammeringLambda(), 0.3, "Sec 9 3.6.1 b)", ""},
		"generator starting":    {rina.GeneratorTorqueKNm(10, 0.949), 60, "Sec 9 3.6.2 b)", ""},
		"generator at 95 %":     {rina.GeneratorTorqueKNm(10, 0.95), 25, "Sec 9 3.6.2 b)", ""},
		"generator astern":      {rina.GeneratorTorqueKNm(10, -1), 25, "Sec 9 3.6.2 b)", ""},
		"generator at 110 %":    {rina.GeneratorTorqueKNm(10, 1.1), 25, "Sec 9 3.6.2 b)", ""},
		"generator above it":    {rina.GeneratorTorqueKNm(10, 1.101), 25, "Sec 9 3.6.2 b)", "110 %"},
		"RINA's swing":          {rina.RotorSwingDeg(4).InService(0.95), 0.625, "Sec 9 3.6.2 a)", ""},
		"RS's swing":            {rs.RotorSwingDeg(5).InService(-1), 0.7, "RS 2021 Part IX 2.2.3", ""},
		"swing while starting":  {rs.RotorSwingDeg(5).InService(0.949), 0, "2.2.3", "95 %"},
		"governor":              {governor, 828, "RS 2021 Part IX 2.11.2", ""},
		"overspeed device":      {device, 864, "RS 2021 Part IX 2.11.2", ""},
		"generator overspeed":   {first, 828, "RS 2021 Part IX 2.11.6", ""},
		"generator's one limit": {second, 828, "RS 2021 Part IX 2.11.6", ""},
		"stern bearing":         {rules.SternBearingTemperatureC(), 60, "D6.2.10-1(2)(b)", ""},
	} {
		if math.Abs(c.got.Value-c.want) > 1e-9 || !complete(c.got.Clause) || !strings.HasSuffix(c.got.Clause.String(), c.clause) ||
			!strings.Contains(c.got.Note, c.note) || (c.note == "") != (c.got.Note == "") {
			t.Errorf("%s: got %+v, want %g by %s", name, c.got, c.want, c.clause)
		}
	}
	if rs.GearTorqueKNm != nil || rs.GeneratorTorqueKNm != nil || len(rules.MachineryRules()) != 2 {
		t.Error("only RINA limits torques, and only RINA and RS limit machinery")
	}
}

func TestKRAsksHowALargeFourStrokeFires(t *testing.T) {
	cylinders := func(n int) change { return func(s *rules.Section) { s.Engine.Cylinders = n } }
	wantRefusals(t, false, []refusal{
		{"kr", section(rules.Crankshaft, engine(4, 0), cylinders(11)), "firing interval"},
		{"kr", section(rules.GeneratorCrankshaft, engine(4, 0), cylinders(12)), "firing interval"},
	})
	plain := steel(rules.Carbon, 440)
	wantStresses(t, []stressCase{
		{"ten in line", "kr", section(rules.Crankshaft, plain, engine(4, 0), cylinders(10)), 1, 21, 0},
		{"twelve in a vee", "kr", section(rules.Crankshaft, plain, engine(4, 50), cylinders(12)), 1, 16, 0},
		{"a two-stroke of twelve", "kr", section(rules.Crankshaft, plain, cylinders(12)), 1, 16, 0},
	})
}
