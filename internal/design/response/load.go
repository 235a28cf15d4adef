package response

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response/forced"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// NoLoad is the condition of a constant-speed set that carries no load. It has the limits of the normal condition.
const NoLoad = "no_load"

// Shares of the rated speed.
const (
	// topShare is where the calculation ends (KR 2016 Pt 5 Ch 4, 102.1(2)).
	topShare = 1.2
	// An engine does not run steadily below slowestEngineShare, and any other drive counts as stopped below
	// slowestDriveShare. Both are the project's choices, on the low side.
	slowestEngineShare, slowestDriveShare = 0.2, 0.05
	// loadedShare is where a generating set's range of continuous running starts (KR 2016 Pt 5 Ch 4, 203.1).
	loadedShare = 0.9
)

// Conditions lists the conditions that the plant is calculated in, with the normal one first.
func (p *Plant) Conditions() []string {
	ids := []string{config.ConditionNormal}
	if p.engine != nil {
		ids = append(ids, config.ConditionMisfire)
	}
	if p.shaft.Load.ZeroPitch != nil {
		ids = append(ids, config.ConditionZeroPitch)
	}
	if p.shaft.Load.Law == config.LoadConstantSpeed && p.engine != nil {
		ids = append(ids, NoLoad)
	}
	return ids
}

// declaredAs returns the condition whose barred ranges and limits apply to a calculated one.
func (p *Plant) declaredAs(condition string) string {
	switch {
	case condition == config.ConditionNormal && plant.ControllablePitch(p.shaft):
		return config.ConditionFullPitch
	case condition == NoLoad:
		return config.ConditionNormal
	}
	return condition
}

// loadOf returns the condition whose load another one shares.
func loadOf(condition string) string {
	if condition == config.ConditionMisfire || condition == config.ConditionFullPitch {
		return config.ConditionNormal
	}
	return condition
}

// runningFromRPM is the lowest speed of continuous running.
func (p *Plant) runningFromRPM() float64 {
	share := slowestDriveShare
	if p.engine != nil && p.shaft.Load.Law == config.LoadConstantSpeed {
		share = loadedShare
	} else if p.engine != nil {
		share = slowestEngineShare
	}
	return cmp.Or(p.shaft.IdleRPM, share*p.shaft.RatedRPM)
}

// fromRPM is where the calculation of a condition starts. A set without load also passes the speeds below its range.
func (p *Plant) fromRPM(condition string) float64 {
	if condition == NoLoad {
		return min(p.runningFromRPM(), slowestEngineShare*p.shaft.RatedRPM)
	}
	return p.runningFromRPM()
}

func (p *Plant) ratedTorqueNm() float64 {
	return 1000 * p.shaft.RatedPowerKW / (p.shaft.RatedRPM * math.Pi / 30)
}

// torqueShare is the mean torque at a speed over the rated torque.
func (p *Plant) torqueShare(condition string, rpm float64) float64 {
	sh := p.shaft
	// through is the propeller law through one point.
	through := func(point config.LoadPoint) float64 {
		return point.PowerKW / sh.RatedPowerKW * sh.RatedRPM / point.RPM * math.Pow(rpm/point.RPM, 2)
	}
	switch {
	case condition == NoLoad:
		return 0
	case condition == config.ConditionZeroPitch:
		return through(config.LoadPoint{RPM: sh.RatedRPM, PowerKW: sh.Load.ZeroPitch.PowerKW})
	case sh.Load.Law == config.LoadConstantSpeed:
		return 1
	case sh.Load.Law == config.LoadPropeller:
		return math.Pow(rpm/sh.RatedRPM, 2)
	}
	points := sh.Load.Points
	switch above := slices.IndexFunc(points, func(point config.LoadPoint) bool { return point.RPM >= rpm }); above {
	case 0:
		return through(points[0])
	case -1:
		return through(points[len(points)-1])
	default:
		low, high := points[above-1], points[above]
		return through(config.LoadPoint{RPM: rpm, PowerKW: low.PowerKW + (high.PowerKW-low.PowerKW)*(rpm-low.RPM)/(high.RPM-low.RPM)})
	}
}

// load returns the excitation and the propeller's damping at a speed.
func (p *Plant) load(condition string, rpm float64, misfire bool) forced.Load {
	share, factor := p.torqueShare(condition, rpm), p.shaft.Model.ExcitationFactor
	load, torqueNm := forced.Load{RPM: rpm}, share*p.ratedTorqueNm()
	if e := p.engine; e != nil {
		load.Firing = e.torqueNm(share*e.ratedMIPMPa, rpm, factor)
		if misfire {
			load.Misfiring = e.torqueNm(0, rpm, factor)
		}
	}
	for _, tone := range p.toneShares {
		load.TonesNm = append(load.TonesNm, factor*tone*torqueNm)
	}
	if archer := p.archerFactor(); archer > 0 {
		ratio := p.shaft.Model.Masses[p.propeller].SpeedRatio
		load.DampingNmsRad = make([]float64, len(p.shaft.Model.Masses))
		load.DampingNmsRad[p.propeller] = archer * (torqueNm / ratio) / (rpm * ratio)
	}
	return load
}

// solver prepares the model as it is in a condition.
func (p *Plant) solver(condition string, probes []forced.Probe) (*forced.Solver, error) {
	line := p.line()
	if condition == config.ConditionZeroPitch {
		line.Masses[p.propeller].InertiaKgM2 = p.shaft.Load.ZeroPitch.PropellerInertiaKgM2
	}
	solver, err := forced.New(line, p.sources, probes)
	if err != nil {
		return nil, p.shaft.Model.Errorf("", "cannot be solved: %v", err)
	}
	return solver, nil
}

// drivers lists the mass of each cylinder, or else of each motor, or else the ends of the line other than
// the propeller. They are taken to share the load equally.
func (p *Plant) drivers() (masses []int) {
	for _, c := range slices.Concat(p.sources.Engines...) {
		masses = append(masses, c.Mass)
	}
	for _, tone := range p.sources.Ripples {
		if p.engine == nil && !slices.Contains(masses, tone.Mass) {
			masses = append(masses, tone.Mass)
		}
	}
	if len(masses) > 0 {
		return masses
	}
	ends := make([]int, len(p.shaft.Model.Masses))
	for _, s := range p.shaft.Model.Springs {
		ends[p.massOf(s.From)]++
		ends[p.massOf(s.To)]++
	}
	for mass, count := range ends {
		if count == 1 && mass != p.propeller {
			masses = append(masses, mass)
		}
	}
	if len(masses) == 0 {
		return []int{0}
	}
	return masses
}

// heaviestBeyond returns the heaviest mass on the side of a spring that is away from the drive.
func (p *Plant) heaviestBeyond(spring int) (heaviest int) {
	driveSide, most := p.reach(p.drivers()[0], func(i, _ int) bool { return i != spring }), 0.0
	for i, m := range p.shaft.Model.Masses {
		if referred := m.InertiaKgM2 * m.SpeedRatio * m.SpeedRatio; !driveSide[i] && referred > most {
			heaviest, most = i, referred
		}
	}
	return heaviest
}

// ratedFlow returns the steady torque on each mass at the rated load. The propeller takes all of it, so a
// power take-off runs unloaded. Without a propeller, the generators share it, or the last mass takes it.
func (p *Plant) ratedFlow() []float64 {
	var takers []int
	for _, g := range p.shaft.Generators {
		if rotor := p.rotor(g); rotor >= 0 {
			takers = append(takers, rotor)
		}
	}
	if p.propeller >= 0 {
		takers = []int{p.propeller}
	} else if len(takers) == 0 {
		takers = []int{len(p.shaft.Model.Masses) - 1}
	}
	flow, drivers := make([]float64, len(p.shaft.Model.Masses)), p.drivers()
	for _, mass := range drivers {
		flow[mass] += p.ratedTorqueNm() / float64(len(drivers))
	}
	for _, mass := range takers {
		flow[mass] -= p.ratedTorqueNm() / float64(len(takers))
	}
	return flow
}
