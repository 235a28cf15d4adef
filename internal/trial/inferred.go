package trial

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// These shares of an inferred stress say when the tuning of the model matters. They are the project's choice.
const (
	retuneShare   = 0.01  // the recordings are analysed again
	refineShare   = 0.005 // and once more, because a model that is off also shifts the peak that it is first tuned to
	mistunedShare = 0.05  // a stress that could not be worked out again gets a warning
)

// withTunedModels runs an analysis. If an inferred stress rests on a model that misses a measured frequency, it
// tunes the model and runs the analysis again: near a resonance, 1 % in frequency can be 7 % in stress.
func withTunedModels(given *config.Vessel, analyse func(*config.Vessel) (*Result, error)) (*Result, error) {
	v := given
	r, err := analyse(v)
	if err != nil {
		return nil, err
	}
	for _, share := range []float64{retuneShare, refineShare} {
		tuned := r.retuned(v, share)
		if tuned == nil {
			break
		}
		r.Close()
		v = tuned
		if r, err = analyse(v); err != nil {
			return nil, err
		}
	}
	for i := range v.Shafts {
		if sh := &v.Shafts[i]; sh.Model != given.Shafts[i].Model {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s: the model was tuned to the measured frequency for all that is inferred; "+
				"write measured_hz: [%s] under model, so that the daemon starts from it too", sh.ID, digitsOf(sh.Model.MeasuredHz)))
		}
	}
	return r, nil
}

// retuned returns a copy of the analysed vessel with better measured frequencies, or nil if it needs none.
func (r *Result) retuned(v *config.Vessel, share float64) *config.Vessel {
	tuned, changed := *v, false
	tuned.Shafts = slices.Clone(v.Shafts)
	for i, sh := range r.Shafts {
		if hz := sh.betterHz(share); hz != nil {
			model := *sh.config.Model
			model.MeasuredHz, tuned.Shafts[i].Model, changed = hz, &model, true
		}
	}
	if !changed {
		return nil
	}
	return &tuned
}

func digitsOf(values []float64) string {
	var words []string
	for _, value := range values {
		words = append(words, report.Digits(value, 4))
	}
	return strings.Join(words, ", ")
}

// betterHz returns the measured frequency of each mode, or nil if tuning the model to them would change nothing that is
// inferred by more than a share.
func (sh *Shaft) betterHz(share float64) []float64 {
	if sh.config.Model == nil {
		return nil
	}
	var found []Critical
	for _, s := range sh.Sections {
		for _, c := range s.Criticals {
			if c.compares() && s.notable(c) {
				found = append(found, c)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b Critical) int { return cmp.Compare(b.StressMPa, a.StressMPa) })
	var hz []float64
	for _, c := range found {
		hz = append(hz, c.FrequencyHz)
	}
	hz = plant.OnePerMode(sh.config, append(hz, sh.config.Model.MeasuredHz...))
	for _, c := range found {
		if !slices.Contains(hz, c.FrequencyHz) {
			continue
		}
		for _, gain := range plant.TuningGains(sh.config, hz, c.FrequencyHz, c.Order) {
			if math.Abs(gain-1) > share {
				return hz
			}
		}
	}
	return nil
}

// borrowResonances gives an inferred section the passages that were fitted in its source, at the size that the
// model gives them there. The two sections' own readings of a quick passage are of different windows, and do not compare.
func (sh *Shaft) borrowResonances(s *Section) {
	source := sh.section(s.InferredFrom)
	if source == nil || len(source.Resonances) == 0 {
		return
	}
	model, _ := plant.InferenceModel(sh.config, sh.config.Model.MeasuredHz) // the monitor has inferred with it
	if model == nil {
		return
	}
	inference := plant.Inference(sh.config, s.config, model)
	for _, r := range source.Resonances {
		if s.sweeper.Highest(r.Order, r.RPM) > 0 { // and not withheld
			ratio := cmplx.Abs(inference.Transfer(r.FrequencyHz, r.Order).Ratio)
			r.StressMPa, r.SteadyMPa = ratio*r.StressMPa, ratio*r.SteadyMPa
			s.sweeper.resonance(r.Resonance)
		}
	}
}

// mistuned reports whether an inferred stress reads low at a critical because the model misses its frequency, and
// says so where it matters. That is left for stored results, which cannot be worked out again, and for runs that
// disagree on the frequency.
func (u unseen) mistuned(c Critical) bool {
	if !u.section.Inferred || !c.compares() {
		return false
	}
	sh := u.shaft.config
	gain := plant.TuningGains(sh, plant.OnePerMode(sh, append([]float64{c.FrequencyHz}, sh.Model.MeasuredHz...)), c.FrequencyHz, c.Order)[u.section.ID]
	if gain <= 1+mistunedShare/2 {
		return false
	}
	peakMPa, tau1 := gain*c.SteadyAt(c.RPM), u.limit(c.RPM).Tau1MPa
	text := fmt.Sprintf("the model misses the measured frequency of order %g at %.1f rpm; tuned to it, the inferred stress could be about %.0f %% higher",
		c.Order, c.RPM, 100*(gain-1))
	advice := fmt.Sprintf("write %s under the model's measured_hz", report.Digits(c.FrequencyHz, 4))
	if excess := u.excess(c, gain); excess != "" {
		u.doubt("%s, and give %s; %s", text, excess, advice)
	} else if gain > 1+2*mistunedShare && tau1 > 0 && peakMPa > tau1 { // the measured barred range rests on it
		u.doubt("%s; %s", text, advice)
	} else if gain > 1+mistunedShare && u.section.notable(c) {
		u.warn("%s", text)
	}
	return true
}
