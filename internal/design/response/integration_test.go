package response

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// This file checks the calculation against Newton's law, integrated in time. The integration shares no code
// with it: it has its own torques, its own referring to the engine's speed and its own modal damping.

// timeModel is a plant at one speed. Its state is each body's angle, and then each body's speed. A ring is a body.
type timeModel struct {
	shaft     *config.Shaft
	rpm       float64
	bodyOf    map[string]int
	inertia   []float64
	stiffness *mat.Dense
	damping   *mat.Dense
	ring      int // 0 without a viscous damper; the damper is on the first mass
}

func join(m *mat.Dense, i, j int, value float64) {
	for _, cell := range [][3]int{{i, i, 1}, {j, j, 1}, {i, j, -1}, {j, i, -1}} {
		m.Set(cell[0], cell[1], m.At(cell[0], cell[1])+float64(cell[2])*value)
	}
}

func (m *timeModel) ratioOf(s config.Spring) (ratio float64) {
	for _, mass := range m.shaft.Model.Masses {
		if mass.ID == s.From || mass.ID == s.To {
			ratio = max(ratio, mass.SpeedRatio)
		}
	}
	return ratio
}

func (m *timeModel) meanTorqueNm() float64 {
	return 9549.297 * m.shaft.RatedPowerKW / m.shaft.RatedRPM * math.Pow(m.rpm/m.shaft.RatedRPM, 2)
}

func newTimeModel(sh *config.Shaft, rpm float64) *timeModel {
	m := &timeModel{shaft: sh, rpm: rpm, bodyOf: map[string]int{}}
	for _, mass := range sh.Model.Masses {
		if i := slices.IndexFunc(sh.Model.Springs, func(s config.Spring) bool { return s.Rigid && s.To == mass.ID }); i >= 0 {
			m.bodyOf[mass.ID] = m.bodyOf[sh.Model.Springs[i].From]
		} else {
			m.bodyOf[mass.ID], m.inertia = len(m.inertia), append(m.inertia, 0)
		}
		m.inertia[m.bodyOf[mass.ID]] += mass.InertiaKgM2 * mass.SpeedRatio * mass.SpeedRatio
	}
	swinging, damper := slices.Clone(m.inertia), sh.Model.Masses[0].ViscousDamper
	if damper != nil {
		m.ring, m.inertia = len(m.inertia), append(m.inertia, damper.RingInertiaKgM2)
		swinging[0] += damper.RingInertiaKgM2 / 2
	}
	n := len(m.inertia)
	m.stiffness, m.damping = mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	if damper != nil {
		join(m.damping, 0, m.ring, damper.DampingNmsRad)
	}
	for _, s := range sh.Model.Springs {
		if squared := math.Pow(m.ratioOf(s), 2); !s.Rigid {
			join(m.stiffness, m.bodyOf[s.From], m.bodyOf[s.To], s.StiffnessNmRad*squared)
			join(m.damping, m.bodyOf[s.From], m.bodyOf[s.To], s.DampingNmsRad*squared)
		}
	}
	for _, mass := range sh.Model.Masses {
		i, own := m.bodyOf[mass.ID], mass.DampingNmsRad
		if mass.Propeller {
			own += sh.Propeller.ArcherFactor * (m.meanTorqueNm() / mass.SpeedRatio) / (rpm * mass.SpeedRatio)
		}
		m.damping.Set(i, i, m.damping.At(i, i)+own*mass.SpeedRatio*mass.SpeedRatio)
	}
	m.addModalDamping(swinging)
	return m
}

// addModalDamping adds 2ζ·J^½·(J^-½·K·J^-½)^½·J^½.
func (m *timeModel) addModalDamping(inertia []float64) {
	n := len(inertia)
	a := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range n {
			a.SetSym(i, j, m.stiffness.At(i, j)/math.Sqrt(inertia[i]*inertia[j]))
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(a, true)
	eigen.VectorsTo(&vectors)
	for r, value := range eigen.Values(nil) {
		for i := range n {
			for j := range n {
				part := 2 * m.shaft.Model.DampingRatio * math.Sqrt(max(value, 0)*inertia[i]*inertia[j]) * vectors.At(i, r) * vectors.At(j, r)
				m.damping.Set(i, j, m.damping.At(i, j)+part)
			}
		}
	}
}

// cylinderNm is one cylinder's torque at a crank angle. The inertia torque comes from differences of the piston's travel.
func (m *timeModel) cylinderNm(angle, mip float64) (torque float64) {
	e := m.shaft.Engine
	r, l, step := e.StrokeMM/2000, e.ConnectingRodMM/1000, 2/float64(e.Strokes)
	for order := step; order <= map[int]float64{2: 16, 4: 12}[e.Strokes]; order += step {
		sin, cos := tangentialMPa(mip, order)
		torque += 1e6 * math.Pi * math.Pow(e.BoreMM/2000, 2) * r * (sin*math.Sin(order*angle) + cos*math.Cos(order*angle))
	}
	travel := func(a float64) float64 { return -r*math.Cos(a) - math.Sqrt(l*l-math.Pow(r*math.Sin(a), 2)) }
	const h = 1e-3
	slope, curvature := (travel(angle+h)-travel(angle-h))/(2*h), (travel(angle+h)-2*travel(angle)+travel(angle-h))/(h*h)
	return torque - *e.ReciprocatingMassKg*math.Pow(m.rpm*math.Pi/30, 2)*slope*curvature
}

// timeSteps in a working cycle are a degree apart on a four-stroke engine, and half of one on a two-stroke.
const timeSteps = 720

// torques tabulates the torque on each body at every half step of a cycle. misfiring counts from 1, and 0 is none.
func (m *timeModel) torques(misfiring int, bladePhase float64) (table [2*timeSteps + 1][]float64) {
	e, cycleDeg := m.shaft.Engine, 180*float64(m.shaft.Engine.Strokes)
	var firing, unfired [2 * timeSteps]float64
	for i := range firing {
		angle := cycleDeg * float64(i) / float64(len(firing)) * math.Pi / 180
		firing[i], unfired[i] = m.cylinderNm(angle, e.RatedMIPMPa*math.Pow(m.rpm/m.shaft.RatedRPM, 2)), m.cylinderNm(angle, 0)
	}
	for i := range table {
		table[i] = make([]float64, len(m.inertia))
		cylinder := 0
		for _, mass := range m.shaft.Model.Masses {
			for _, deg := range mass.FiringAnglesDeg {
				own := &firing
				if cylinder++; cylinder == misfiring {
					own = &unfired
				}
				table[i][m.bodyOf[mass.ID]] += own[(i+len(own)-int(math.Round(deg/cycleDeg*float64(len(own)))))%len(own)]
			}
			if screw := m.shaft.Propeller; mass.Propeller {
				angle := float64(screw.Blades) * screw.SpeedRatio * cycleDeg * float64(i) / float64(len(firing)) * math.Pi / 180
				table[i][m.bodyOf[mass.ID]] += (*screw.ExcitationPercent)[0] / 100 * m.meanTorqueNm() * math.Sin(angle+bladePhase)
			}
		}
	}
	return table
}

func (m *timeModel) rates(out, state, torques []float64) {
	n := len(m.inertia)
	copy(out, state[n:])
	for i := range n {
		out[n+i] = (torques[i] - floats.Dot(m.stiffness.RawRowView(i), state[:n]) - floats.Dot(m.damping.RawRowView(i), state[n:])) / m.inertia[i]
	}
}

// steady integrates from rest, by the classical Runge-Kutta method, until a cycle repeats the one before.
// It returns that cycle's states, each followed by its rates.
func (m *timeModel) steady(t *testing.T, misfiring int, bladePhase float64) (cycle [timeSteps][]float64) {
	n, table := 2*len(m.inertia), m.torques(misfiring, bladePhase)
	dt := 30 * float64(m.shaft.Engine.Strokes) / m.rpm / timeSteps
	state, trial := make([]float64, n), make([]float64, n)
	k := [4][]float64{make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
	for range 500 {
		before, fastest := slices.Clone(state), 0.0
		for i := range timeSteps {
			m.rates(k[0], state, table[2*i])
			cycle[i] = append(append(cycle[i][:0], state...), k[0]...)
			m.rates(k[1], floats.AddScaledTo(trial, state, dt/2, k[0]), table[2*i+1])
			m.rates(k[2], floats.AddScaledTo(trial, state, dt/2, k[1]), table[2*i+1])
			m.rates(k[3], floats.AddScaledTo(trial, state, dt, k[2]), table[2*i+2])
			for j := range state {
				state[j] += dt / 6 * (k[0][j] + 2*k[1][j] + 2*k[2][j] + k[3][j])
			}
			fastest = max(fastest, math.Abs(state[n/2]))
		}
		if floats.Distance(state[n/2:], before[n/2:], math.Inf(1)) < 2e-5*fastest {
			return cycle
		}
	}
	t.Fatal("the integration did not settle")
	return cycle
}

// results returns the half range of each spring's torque in kN·m and of each mass's swing in degrees, and the heat in kW.
func (m *timeModel) results(cycle [timeSteps][]float64) map[string]float64 {
	n, waves := len(m.inertia), map[string][]float64{}
	out := map[string]float64{}
	for _, x := range cycle {
		referred := func(s config.Spring) float64 {
			from, to := m.bodyOf[s.From], m.bodyOf[s.To]
			return math.Pow(m.ratioOf(s), 2) * (s.StiffnessNmRad*(x[from]-x[to]) + s.DampingNmsRad*(x[n+from]-x[n+to]))
		}
		for i, s := range m.shaft.Model.Springs {
			torque := referred(s)
			if s.Rigid { // it drives the wheel and the next spring
				wheel := m.shaft.Model.Masses[i+1]
				torque = wheel.InertiaKgM2*wheel.SpeedRatio*wheel.SpeedRatio*x[3*n+m.bodyOf[s.To]] + referred(m.shaft.Model.Springs[i+1])
			}
			waves["torque to "+s.To] = append(waves["torque to "+s.To], torque/m.ratioOf(s)/1000)
			if slip := m.ratioOf(s) * (x[n+m.bodyOf[s.From]] - x[n+m.bodyOf[s.To]]); s.DampingNmsRad > 0 {
				out["heat to "+s.To] += s.DampingNmsRad * slip * slip / timeSteps / 1000
			}
		}
		for _, mass := range m.shaft.Model.Masses {
			waves["swing of "+mass.ID] = append(waves["swing of "+mass.ID], x[m.bodyOf[mass.ID]]*mass.SpeedRatio*180/math.Pi)
		}
		if slip := x[n] - x[n+m.ring]; m.ring > 0 {
			out["damper"] += m.shaft.Model.Masses[0].ViscousDamper.DampingNmsRad * slip * slip / timeSteps / 1000
		}
	}
	for name, wave := range waves {
		out[name] = (slices.Max(wave) - slices.Min(wave)) / 2
	}
	return out
}

// worst integrates each of those cylinders misfiring, and keeps the largest of each result. The line is
// linear, so two runs a right angle apart and the run without blades give every phase of the propeller.
func (m *timeModel) worst(t *testing.T, cylinders []int) map[string]float64 {
	var blades [3][timeSteps][]float64
	phases := 1
	if (*m.shaft.Propeller.ExcitationPercent)[0] > 0 {
		phases = 36
		blades = [3][timeSteps][]float64{m.steady(t, 0, 0), m.steady(t, 0, math.Pi/2), m.steady(t, 0, math.Pi)}
	}
	worst := map[string]float64{}
	for _, cylinder := range cylinders {
		first := m.steady(t, cylinder, 0)
		for phase := range phases {
			cycle := first
			for i := range cycle {
				cycle[i] = slices.Clone(first[i])
				sin, cos := math.Sincos(2 * math.Pi * float64(phase) / float64(phases))
				for j := range blades[0][i] {
					without := (blades[0][i][j] + blades[2][i][j]) / 2
					cycle[i][j] += (cos-1)*(blades[0][i][j]-without) + sin*(blades[1][i][j]-without)
				}
			}
			for name, value := range m.results(cycle) {
				worst[name] = max(worst[name], value)
			}
		}
	}
	return worst
}

func TestAgreesWithAnIntegrationInTime(t *testing.T) {
	testenv.Slow(t)
	for name, tc := range map[string]struct {
		text   string
		speeds []float64 // on and off the resonances
	}{"two-stroke": {twoStroke, []float64{40, 53, 79, 100}}, "geared four-stroke": {fourStroke, []float64{420, 600, 750}}} {
		p, largest := plantOf(t, tc.text), 0.0
		for _, c := range calculated(t, p, Options{RPM: tc.speeds}).Conditions {
			for i, rpm := range tc.speeds {
				got := map[string]float64{}
				for _, s := range c.Springs {
					if got["torque to "+s.To] = s.Points[i].TorqueKNm; s.Points[i].HeatKW != nil {
						got["heat to "+s.To] = *s.Points[i].HeatKW
					}
				}
				for _, m := range c.Masses {
					if got["swing of "+m.ID] = m.Points[i].SwingDeg; m.Points[i].HeatKW != nil {
						got["damper"] = *m.Points[i].HeatKW
					}
				}
				cylinders := map[string][]int{"normal": {0}, "misfire": {1, 2, 3, 4, 5, 6}}[c.ID]
				for what, want := range newTimeModel(p.shaft, rpm).worst(t, cylinders) {
					near(t, fmt.Sprintf("%s, %s at %g rpm: %s", name, c.ID, rpm, what), got[what], want, 0.01)
					largest = max(largest, math.Abs(got[what]/want-1))
				}
			}
		}
		t.Logf("%s: the largest difference is %.2f %%", name, 100*largest)
	}
}
