package response

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response/forced"
)

const (
	// stepsToRated gives the even steps of speed, which are 0.2 % of the rated speed apart.
	stepsToRated = 500
	// More speeds are added around a peak until its neighbours are within peakShare of it. The true
	// peak of a rounded curve is then within a quarter of that.
	peakShare = 0.004
	// mostHalvings of a step resolve a resonance with a damping ratio of 0.0001 at a fifth of the rated speed.
	mostHalvings = 10
	// A peak below minorShare of its curve's highest is left as the steps found it. It is the project's choice.
	minorShare = 0.1
)

// sweep is the solution at one load for all speeds, with all cylinders firing and, if asked, with one misfiring.
type sweep struct {
	plant     *Plant
	condition string
	misfire   bool
	solver    *forced.Solver
	points    []forced.Point // by speed
	// ratedNm is the steady torque in each spring at the rated load.
	ratedNm []float64
}

func (p *Plant) newSweep(condition string, misfire bool, probes []forced.Probe) (*sweep, error) {
	solver, err := p.solver(condition, probes)
	if err != nil {
		return nil, err
	}
	s := &sweep{plant: p, condition: condition, misfire: misfire, solver: solver, ratedNm: solver.SteadyTorques(p.ratedFlow())}
	s.add(s.firstSpeeds())
	for range mostHalvings {
		s.add(s.besidePeaks())
	}
	for _, point := range s.points {
		if slices.ContainsFunc(point.Firing, func(v forced.Value) bool { return !(v.Amplitude < math.Inf(1)) }) {
			return nil, p.shaft.Model.Errorf("", "has a resonance at %.4g rpm that nothing damps; write damping_ratio", point.RPM)
		}
	}
	return s, nil
}

// leastDamping is less than the steel alone gives to any mode.
const leastDamping = 5e-4

// undamped lists the modes that an order meets, and that the model leaves almost without damping. They are counted from 1.
func (s *sweep) undamped() (numbers []float64) {
	top, orders := topShare*s.plant.shaft.RatedRPM, s.solver.Orders()
	load := s.plant.load(s.condition, top, false)
	for i, mode := range s.solver.Modes() {
		if 60*mode.FrequencyHz <= top*orders[len(orders)-1] && s.solver.ModeDamping(i, &load) < leastDamping {
			numbers = append(numbers, float64(i+1))
		}
	}
	return numbers
}

func (s *sweep) solve(speeds []float64) []forced.Point {
	loads := make([]forced.Load, len(speeds))
	for i, rpm := range speeds {
		loads[i] = s.plant.load(s.condition, rpm, s.misfire)
	}
	return s.solver.Solve(loads)
}

func (s *sweep) add(speeds []float64) {
	s.points = append(s.points, s.solve(slices.Compact(slices.Sorted(slices.Values(speeds))))...)
	slices.SortFunc(s.points, func(a, b forced.Point) int { return cmp.Compare(a.RPM, b.RPM) })
}

// firstSpeeds are the even steps, the edges of the declared barred ranges, and the critical speeds.
// A sharp resonance could hide between two steps.
func (s *sweep) firstSpeeds() []float64 {
	sh := s.plant.shaft
	from, to := s.plant.fromRPM(s.condition), topShare*sh.RatedRPM
	speeds := []float64{from, to, s.plant.runningFromRPM()}
	for i := range int(topShare * stepsToRated) {
		speeds = append(speeds, sh.RatedRPM*float64(i)/stepsToRated)
	}
	for _, b := range sh.BarredRanges {
		speeds = append(speeds, b.FromRPM, b.ToRPM)
	}
	for _, mode := range s.solver.Modes() {
		for _, order := range s.solver.Orders() {
			speeds = append(speeds, 60*mode.FrequencyHz/order)
		}
	}
	speeds = slices.DeleteFunc(speeds, func(rpm float64) bool { return rpm < from || rpm > to })
	slices.Sort(speeds)
	return slices.CompactFunc(speeds, func(a, b float64) bool { return math.Abs(a-b) < 1e-9*a })
}

// besidePeaks returns the speeds halfway to the neighbours of each peak that is not yet resolved.
func (s *sweep) besidePeaks() (speeds []float64) {
	conditions := []string{config.ConditionNormal}
	if s.misfire {
		conditions = append(conditions, config.ConditionMisfire)
	}
	for _, condition := range conditions {
		for probe := range s.points[0].Firing {
			at := func(i int) float64 { return values(s.points[i], condition)[probe].Amplitude }
			highest := 0.0
			for i := range s.points {
				highest = max(highest, at(i))
			}
			for i := 1; i+1 < len(s.points); i++ {
				if at(i) < minorShare*highest || at(i) < at(i-1) || at(i) < at(i+1) {
					continue
				}
				// A close neighbour on one side says nothing of a wide step on the other.
				below, above := s.points[i].RPM-s.points[i-1].RPM, s.points[i+1].RPM-s.points[i].RPM
				if drop := max((at(i)-at(i-1))/below, (at(i)-at(i+1))/above) * max(below, above); drop > peakShare*at(i) {
					speeds = append(speeds, s.points[i].RPM-below/2, s.points[i].RPM+above/2)
				}
			}
		}
	}
	return speeds
}

// values returns what the probes read in a condition.
func values(point forced.Point, condition string) []forced.Value {
	if condition == config.ConditionMisfire {
		return point.Misfiring
	}
	return point.Firing
}
