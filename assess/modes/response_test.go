package modes_test

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/modes"
)

// Whichever end drives the line, the mesh carries the torque that accelerates the wheel and twists the shaft behind it.
func TestTorqueInARigidMesh(t *testing.T) {
	const wheel, propeller, shaft, ratio, hz = 300.0, 800.0, 4e6, 0.25, 4.0
	w2 := math.Pow(2*math.Pi*hz, 2)
	atWheel := -w2*propeller - w2*wheel*(1-w2*propeller/shaft) // per radian of the propeller
	m := solve(t,
		[]modes.Mass{{ID: "motor", InertiaKgM2: 100}, {ID: "wheel", InertiaKgM2: wheel, SpeedRatio: ratio}, {ID: "propeller", InertiaKgM2: propeller, SpeedRatio: ratio}},
		[]modes.Spring{{From: "motor", To: "wheel", Rigid: true}, {From: "wheel", To: "propeller", StiffnessNmRad: shaft}})
	fromMotor := m.Respond(hz, []modes.Excitation{{Mass: 0, Torque: 1}})
	near(t, "driven by the motor", real(fromMotor.TorquePerAngle(0, 2).Ratio), atWheel*ratio, 0.005)
	fromPropeller := m.Respond(hz, []modes.Excitation{{Mass: 2, Torque: 1}})
	near(t, "driven by the propeller", real(fromPropeller.TorquePerAngle(0, 0).Ratio), w2*100, 0.005)
}
