package torsion_test

import (
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
)

func TestTheLimitThatApplies(t *testing.T) {
	for _, c := range []struct {
		running torsion.Running
		name    torsion.LimitName
		mpa     float64
	}{
		{torsion.Running{Tau1MPa: 60, Tau2MPa: 100}, torsion.Tau1, 60},
		{torsion.Running{Tau1MPa: 60, Tau2MPa: 100, Barred: true}, torsion.Tau2, 100},
		{torsion.Running{Tau1MPa: 60, Barred: true}, torsion.Tau1, 60},
		{torsion.Running{Tau2MPa: 100}, torsion.Tau2, 100},
		{torsion.Running{Tau1MPa: 60, Tau2MPa: 100, Transient: true, Tau2Ratio: 1.5}, torsion.Tau2, 100},
		{torsion.Running{Tau1MPa: 60, Transient: true, Tau2Ratio: 1.5}, torsion.Tau2, 90},
		{torsion.Running{Tau1MPa: 60, Barred: true, Tau2Ratio: 1.5}, torsion.Tau1, 60},
		{torsion.Running{}, torsion.Tau1, 0},
	} {
		if name, mpa := c.running.Limit(); name != c.name || mpa != c.mpa {
			t.Errorf("%+v is held to %s = %g, want %s = %g", c.running, name, mpa, c.name, c.mpa)
		}
	}
}

func TestTheEdgesOfARangeAreAllowed(t *testing.T) {
	r := torsion.SpeedRange{FromRPM: 48, ToRPM: 58}
	for rpm, want := range map[float64]bool{47: false, 48: false, 48.00000001: false, 48.01: true, -53: true, 57.99: true, 58: false} {
		if r.Bars(rpm) != want {
			t.Errorf("%g rpm: barred is %v, want %v", rpm, !want, want)
		}
	}
}
