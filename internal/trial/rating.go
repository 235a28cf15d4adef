package trial

import (
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/rating"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// The mean torque as a share of the rating's. A ship in ballast runs light by about 15 %, and a
// fouled one heavy by as much. These bounds are the project's choice.
const (
	leastTorqueShare, mostTorqueShare = 0.8, 1.25
	// Not even a bollard pull gives highTorqueShare, so the stress reads high too. From wildTorqueShare
	// on the speed may read low as well, and then the wrong limits were applied.
	highTorqueShare, wildTorqueShare = 1.6, 2.5
)

// Rating is a section's mean torque beside the rated power.
type Rating struct {
	// PowerKW is what the measured torque would give at the rated speed, by the propeller law.
	PowerKW        float64 `json:"power_kw"`
	PercentOfRated float64 `json:"percent_of_rated"`
}

// plantCheck gathers what shows whether a section's signals can be this plant's.
type plantCheck struct {
	ratedRPM, ratedMPa float64 // ratedMPa is 0 where the mean torque cannot be checked
	law                rating.Law
	orders             rating.Orders
	steady, hasMean    bool // of the last cycle and the last window
}

func newPlantCheck(sh *config.Shaft, s *config.Section) *plantCheck {
	c := &plantCheck{ratedRPM: sh.RatedRPM}
	if plant.CarriesPropellerTorque(s) && s.InferFrom == "" {
		c.ratedMPa = plant.RatedStressMPa(sh, s)
	}
	if e := sh.Engine; e != nil && e.Cylinders > 0 {
		c.orders.Driving = append(c.orders.Driving, float64(e.Cylinders)/float64(plant.Orders(sh).CycleRevs))
	}
	if p := sh.Propeller; p != nil && p.Blades > 0 {
		c.orders.Driving = append(c.orders.Driving, float64(p.Blades)*p.SpeedRatio)
	}
	return c
}

func (c *plantCheck) cycle(cycle *monitor.Cycle) {
	c.steady = !cycle.Running.Transient
	if c.ratedMPa > 0 && c.steady && c.hasMean && !cycle.Astern && cycle.Condition != config.ConditionZeroPitch {
		c.law.Add(cycle.RPM/c.ratedRPM, cycle.Mean/c.ratedMPa, cycle.Amplitude/c.ratedMPa)
	}
}

func (c *plantCheck) window(w *monitor.Window) {
	if c.hasMean = !w.NoMean; c.steady {
		c.orders.Add(w.RPM/c.ratedRPM, w.StressMPa, len(w.Orders), func(i int) (order, mpa float64) { return w.Orders[i].Order, w.Orders[i].StressMPa })
	}
}

// checkAgainstPlant compares the mean torque with the rated power, and the orders with the engine and the propeller.
func (r *Result) checkAgainstPlant(sh *Shaft) {
	for _, s := range sh.Sections {
		if s.Worst == nil || s.Inferred && sh.section(s.InferredFrom) != nil {
			continue
		}
		u := unseen{r, sh, s, r.curve(sh, s)}
		switch share, outcome := s.plant.law.Slope(); outcome {
		case rating.Fitted:
			u.compareTorque(share)
		case rating.Level:
			u.warn("the mean torque does not rise with the square of the speed, so the sensor's scale could not be checked against the rated power")
		case rating.TooFewSpeeds:
			u.compareOneSpeed()
		}
		if !sh.config.Propulsion() && s.maxRPM < rating.HalfTopSpeed*sh.config.RatedRPM {
			u.doubt("the set never passed %.4g rpm, far below its rated %g rpm; if it did run at its rated speed, check the speed's unit, scale and pulses_per_rev",
				s.maxRPM, sh.config.RatedRPM)
		} else if order, halved := s.plant.orders.SpeedReadsHalf(s.plant.law.Overloaded()); halved {
			u.doubt("the speed seems to read about half: it never passed %.4g rpm, and the vibration is at order %g and not at the orders of the engine or the propeller; "+
				"check the speed's unit, scale and pulses_per_rev", s.maxRPM, order)
		}
	}
}

// compareOneSpeed can only warn, because without a slope a wrong zero looks like a wrong scale.
func (u unseen) compareOneSpeed() {
	// Below leastSpeed the torque is too small beside an error of the zero. A signal with no mean is below meanShare.
	const leastSpeed, meanShare, lowShare = 0.7, 0.05, 0.65
	if speed, share := u.section.plant.law.Top(); speed > leastSpeed && share > meanShare && (share < lowShare || share > highTorqueShare) {
		u.warn("the mean torque at %.4g rpm is %.0f %% of what the rated power gives there; check the sensor's zero, unit and scale, "+
			"unless the propeller ran at another pitch", speed*u.shaft.config.RatedRPM, 100*share)
	}
}

func (u unseen) compareTorque(share float64) {
	sh, s := u.shaft, u.section
	s.Rating = &Rating{PowerKW: share * sh.config.RatedPowerKW, PercentOfRated: 100 * share}
	if share >= leastTorqueShare && share <= mostTorqueShare {
		return
	}
	text := fmt.Sprintf("the mean torque points to %.0f kW at the rated speed, which is %.3g %% of the rated %.0f kW",
		s.Rating.PowerKW, s.Rating.PercentOfRated, sh.config.RatedPowerKW)
	const advice = "check the sensor's unit and scale, the section's diameters and the speed signal, unless the propeller ran at another pitch"
	resting := slices.DeleteFunc(slices.Clone(sh.Sections), func(other *Section) bool { return other != s && other.InferredFrom != s.ID || other.Worst == nil })
	excess := ""
	for _, other := range resting {
		other.torqueShare = share
		// The ship may really have run heavy, so the correction is itself uncertain.
		if excess == "" && share < 1 && !other.overLimit {
			excess = unseen{u.result, sh, other, u.result.curve(sh, other)}.scaledExcess(1 + mostTorqueShare*(1/share-1))
		}
	}
	u.warn("%s; %s", text, advice)
	if excess != "" {
		u.doubt("the mean torque reads %.3g %% of the rating's; corrected for that, the stress may reach %s", 100*share, excess)
	} else if share > wildTorqueShare {
		u.doubt("the mean torque reads %.3g times the rating's, so the stress or the speed is wrong", share)
	}
}

// scaledExcess words a limit that the stress, times gain, would exceed. It is empty if there is none.
func (u unseen) scaledExcess(gain float64) string {
	s := u.section
	if symbol, limitMPa, _ := s.Worst.Limit(); gain*s.Worst.StressMPa > limitMPa {
		return fmt.Sprintf("about %.0f MPa in %s at %.1f rpm, above %s = %.1f MPa", gain*s.Worst.StressMPa, s.ID, s.Worst.RPM, symbol, limitMPa)
	}
	for _, c := range s.Criticals {
		if excess := u.excess(c, gain); c.DampingRatio > 0 && excess != "" {
			return excess
		}
	}
	for _, h := range s.humps {
		if symbol, limitMPa := u.humpLimit(h); limitMPa > 0 && gain*h.MostMPa > limitMPa {
			return fmt.Sprintf("about %.0f MPa in %s near %.1f rpm, above %s = %.1f MPa", gain*h.MostMPa, s.ID, h.RPM, symbol, limitMPa)
		}
	}
	return ""
}

// mostGain is how much too high the stress may read, where the mean torque is far too high. It is 0 otherwise.
func (s *Section) mostGain() float64 {
	if s.torqueShare > highTorqueShare {
		return s.torqueShare / leastTorqueShare
	}
	return 0
}

// readsHigh tells whether a stress that is over its limit may only read too high.
func (s *Section) readsHigh() bool { return *s.Worst.PercentOfLimit < 100*s.mostGain() }
