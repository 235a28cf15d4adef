package monitor

import (
	"cmp"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/internal/feature/infer"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// tuning keeps the model that a shaft's inferences share at the natural frequencies that were last measured. It
// follows from the histories of the criticals alone, so it has no state of its own to save.
type tuning struct {
	shaft   *shaft
	model   *modes.Model
	hz      []float64 // what model is tuned to
	retune  []func()
	watches []*resonanceWatch
	checked bool // the histories have not changed since the last update
}

func newTuning(sh *shaft) (*tuning, error) {
	hz := sh.config.Model.MeasuredHz
	model, err := plant.InferenceModel(sh.config, hz)
	return &tuning{shaft: sh, model: model, hz: hz}, err
}

// infer returns an inference that follows the model.
func (t *tuning) infer(params func(*modes.Model) infer.Params) *infer.Section {
	s := infer.New(t.shaft.layout, params(t.model))
	t.retune = append(t.retune, func() { s.Retune(params(t.model)) })
	return s
}

// follow tunes the model to a section's criticals from now on. A recording is tuned once, as a whole, by its reader.
func (t *tuning) follow(w *resonanceWatch) {
	if t != nil && !t.shaft.monitor.options.Offline {
		t.watches = append(t.watches, w)
		w.onPassage = func() { t.checked = false }
	}
}

// update retunes the inferences if the measured frequencies have changed.
func (t *tuning) update() {
	if t.checked {
		return
	}
	t.checked = true
	hz := plant.OnePerMode(t.shaft.config, append(t.passedHz(), t.shaft.config.Model.MeasuredHz...))
	if slices.Equal(hz, t.hz) {
		return
	}
	// A frequency that the model cannot be tuned to leaves it as it was.
	if model, err := plant.InferenceModel(t.shaft.config, hz); err == nil {
		t.model, t.hz = model, hz
		for _, retune := range t.retune {
			retune()
		}
	}
}

// passedHz returns the frequency of each critical whose last passages agree, the strongest critical first.
func (t *tuning) passedHz() (hz []float64) {
	var histories []resonanceHistory
	for _, w := range t.watches {
		for _, h := range w.histories {
			if len(h.FirstHz) >= recentPassages {
				histories = append(histories, h)
			}
		}
	}
	slices.SortStableFunc(histories, func(a, b resonanceHistory) int { return cmp.Compare(median(b.FirstMPa), median(a.FirstMPa)) })
	for _, h := range histories {
		all := slices.Concat(h.FirstHz, h.RecentHz)
		if last := all[len(all)-recentPassages:]; agree(last) {
			hz = append(hz, median(last))
		}
	}
	return hz
}
