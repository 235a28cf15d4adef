package fatigue

import (
	"fmt"
	"math"
)

// MotorShip is what the class formulas of the 1960s ask of a ship with a
// single-acting diesel engine that drives its propeller directly.
type MotorShip struct {
	PowerKW             float64 // brake power
	RPM                 float64
	Strokes             int
	Cylinders           int
	PropellerDiameterMM float64
}

// SupersededDiameter is a propeller shaft diameter by a rule no longer in force.
type SupersededDiameter struct {
	Society    string
	DiameterMM float64
}

// engineConstants is Table 1 of Kim and Lee, by strokes and then by cylinders from three.
var engineConstants = map[int][4]struct{ lloyds, veritas, krNK float64 }{
	2: {{4.2, 110, 0.15}, {4.0, 135, 0.15}, {3.9, 100, 0.15}, {3.8, 99, 0.05}},
	4: {{4.3, 116, 0.6}, {4.3, 116, 0.6}, {4.15, 105, 0.6}, {4.05, 102, 0.6}},
}

// SupersededDiameters gives formulas (1) to (4) of Kim and Lee with the paper's
// constants, for a shaft without a continuous liner. They are for comparison
// only. The paper prints (4) with a square root; its own table needs the cube root.
func (m MotorShip) SupersededDiameters() ([]SupersededDiameter, error) {
	const (
		kwPerHP      = 0.745699872
		mmPerInch    = 25.4
		transmission = 0.98 // shaft power over brake power
		linerDivisor = 100  // Z
		serviceABS   = 64   // K
	)
	table, ok := engineConstants[m.Strokes]
	if !ok || m.Cylinders < 3 || m.Cylinders > 6 {
		return nil, fmt.Errorf("the 1960s formulas have constants for two- and four-stroke engines of 3 to 6 cylinders, not for %d strokes and %d cylinders",
			m.Strokes, m.Cylinders)
	}
	if err := allPositive([]quantity{{"power", m.PowerKW}, {"speed", m.RPM}, {"propeller diameter", m.PropellerDiameterMM}}); err != nil {
		return nil, err
	}
	c := table[m.Cylinders-3]
	root := math.Cbrt(m.PowerKW / kwPerHP / m.RPM)
	allowance := m.PropellerDiameterMM / linerDivisor
	return []SupersededDiameter{
		{"ABS", 1.05*0.95*math.Cbrt(serviceABS)*root*mmPerInch + allowance},
		{"LR", 1.14*c.lloyds*root*mmPerInch + allowance},
		{"KR and NK", 1.05*97*math.Cbrt(transmission*(1+c.krNK))*root + allowance},
		{"BV", c.veritas*root + allowance},
	}, nil
}
