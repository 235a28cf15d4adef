package modes_test

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/modes"
)

func TestARigidMeshMakesOneBodyOfTwoMasses(t *testing.T) {
	masses := []modes.Mass{{ID: "engine", InertiaKgM2: 50}, {ID: "pinion", InertiaKgM2: 2}, {ID: "wheel", InertiaKgM2: 160, SpeedRatio: 0.25}}
	springs := []modes.Spring{{From: "engine", To: "pinion", StiffnessNmRad: 4e5}, {From: "pinion", To: "wheel", Rigid: true}}
	model, err := modes.New(masses, springs)
	if err != nil {
		t.Fatal(err)
	}
	// The wheel counts as 10 kg·m², so the mesh passes on 10/12 of the spring's torque.
	found, hz := model.Modes(), math.Sqrt(4e5*(1.0/50+1.0/12))/(2*math.Pi)
	if m := found[0]; len(found) != 1 || math.Abs(m.FrequencyHz/hz-1) > 1e-12 || math.Abs(m.TorqueNm[1]/m.TorqueNm[0]-10.0/12) > 1e-12 {
		t.Errorf("modes %+v, want one at %g Hz", found, hz)
	}
	if _, err := modes.New(masses, append(springs, modes.Spring{From: "wheel", To: "pinion", Rigid: true})); err == nil {
		t.Error("a ring of rigid joints was accepted")
	}
	if _, err := modes.New(masses[1:], springs[1:]); err == nil {
		t.Error("a model of one body was accepted")
	}
}
