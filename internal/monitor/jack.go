package monitor

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/jackrun"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	// choiceLife is how long the bearing, condition and angle that were named for a run wait for it.
	choiceLife = 2 * time.Hour
	// maxUnfiled bounds the runs that wait for their bearing, and so the checkpoint.
	maxUnfiled = 8
	// startShare is the rise of load that starts a run, as a share of the expected load. It is the project's choice:
	// several times a gauge's noise, and less than one pump stroke.
	startShare = 0.04
	// usualLoadKN stands in for an expected load that is not known.
	usualLoadKN = 50
)

// jack follows one pair of gauges, which may move from bearing to bearing.
type jack struct {
	monitor *Monitor
	// bearings are those that it can weigh. Its readings are kept in the units of the first.
	bearings []*weighedBearing
	kept     *jackState
}

// jackState is kept, not buffered, so that a run also outlives an edit of the vessel file.
type jackState struct {
	Watch jackrun.Watch `json:"watch"`
	// Told is what the page or the messages have said about the present or next run, and ToldAt the uptime then.
	Told   jackRemarks   `json:"told"`
	ToldAt time.Duration `json:"told_ns,omitempty"`
	// Repeated is what the last message on each topic said.
	Repeated map[string]jackRemarks `json:"repeated,omitempty"`
	Unfiled  []jackrun.Run          `json:"unfiled,omitempty"`
}

func addJacks(m *Monitor) error {
	if m.options.Offline {
		return nil
	}
	var all []*weighedBearing
	for s := range m.vessel.Shafts {
		bearings, err := addWeighedBearings(m, s)
		if err != nil {
			return err
		}
		all = append(all, bearings...)
	}
	m.onCommand = append(m.onCommand, func(c record.Command) (bool, error) {
		if c.Jack == nil {
			return false, nil
		}
		return true, applyJackCommand(all, c.Jack)
	})
	jacks := map[string]*jack{}
	for _, b := range all {
		if b.config.Jack.Pressure.Topic == "" {
			continue
		}
		key, err := gaugesKey(b.config.Jack)
		if err != nil {
			return err
		}
		if b.jack = cmp.Or(jacks[key], &jack{monitor: m, kept: &b.kept.jackState}); jacks[key] == nil {
			jacks[key] = b.jack
			m.onAdvance = append(m.onAdvance, b.jack.advance)
			if err := b.jack.listen(b.line.shaft.ID+"/"+b.config.ID, b.config.Jack); err != nil {
				return err
			}
		}
		b.jack.bearings = append(b.jack.bearings, b)
	}
	return nil
}

// gaugesKey is the same for jacks that read the same values out of the same messages.
func gaugesKey(j *config.Jack) (string, error) {
	key, err := json.Marshal([]ingestPlace{placeOf(&j.Pressure), placeOf(&j.Lift)})
	return string(key), err
}

// ingestPlace is where in which messages a gauge's value stands.
type ingestPlace struct {
	Topic   string
	Payload config.Payload
}

func placeOf(s *config.Signal) ingestPlace { return ingestPlace{s.Topic, s.Payload} }

// startKN suits the lightest bearing that the jack weighs.
func (j *jack) startKN() float64 {
	least := math.Inf(1)
	for _, b := range j.bearings {
		least = min(least, cmp.Or(b.in(b.config.Jack.Condition).ExpectedLoadKN, usualLoadKN))
	}
	return startShare * least
}

// at returns the bearing of the present or next run, or nil if none of several has been named.
func (j *jack) at() *weighedBearing {
	told := j.kept.Told
	if len(j.bearings) == 1 {
		return j.bearings[0]
	}
	named := slices.DeleteFunc(slices.Clone(j.bearings), func(b *weighedBearing) bool {
		return b.config.ID != told.Bearing || told.Shaft != "" && told.Shaft != b.line.shaft.ID
	})
	if len(named) != 1 {
		return nil
	}
	return named[0]
}

func (j *jack) tell(said jackRemarks) {
	j.kept.Told, j.kept.ToldAt = said, j.monitor.uptime
}

func (j *jack) take(r jackrun.Reading) {
	j.finish(j.kept.Watch.Add(r, j.monitor.uptime, j.startKN()))
}

func (j *jack) advance() bool {
	runs, changed := j.kept.Watch.Advance(j.monitor.uptime, j.startKN())
	j.finish(runs)
	if j.kept.Told != (jackRemarks{}) && !j.kept.Watch.Active && j.monitor.uptime-j.kept.ToldAt > choiceLife {
		j.kept.Told, changed = jackRemarks{}, true
	}
	return changed
}

// finish files the runs that have ended. What was said about them holds for no later run: a jack that has been moved
// without a word must not weigh one bearing under the name of another.
func (j *jack) finish(ended []jackrun.Run) {
	if len(ended) == 0 {
		return
	}
	for _, run := range ended {
		if b := j.at(); b != nil {
			j.file(b, run, j.kept.Told)
		} else {
			j.kept.Unfiled = append(j.kept.Unfiled[max(0, len(j.kept.Unfiled)+1-maxUnfiled):], run)
		}
	}
	j.kept.Told = jackRemarks{}
}

func (j *jack) file(b *weighedBearing, run jackrun.Run, told jackRemarks) {
	condition, given := cmp.Or(told.Condition, b.config.Jack.Condition), jackup.Run{Samples: j.inUnitsOf(b, run.Samples...)}
	if run.ZeroKN != nil {
		given.ZeroLoadKN = &j.inUnitsOf(b, jackup.Sample{LoadKN: *run.ZeroKN})[0].LoadKN
	}
	result := jackup.Evaluate(b.in(condition), given)
	if run.Broken {
		// The end of a run confirms both of its zeros, and this one has none.
		result.Findings = slices.Insert(result.Findings, 0, jackup.Finding{
			Code: "broken_off", Run: 1, Effect: jackup.Inconclusive,
			Message: fmt.Sprintf("The readings broke off at %s UTC with the jack still up. Let it down fully, and repeat the run.",
				time.Unix(0, run.EndNs).UTC().Format(time.TimeOnly)),
		})
		result = jackup.Combine(b.in(condition), result)
	}
	b.file(jackrun.Weighing{JackRun: record.JackRun{AngleDeg: told.AngleDeg, By: told.By}, Time: record.Time(run.EndNs), Condition: condition, Result: result})
}

// inUnitsOf converts readings for a bearing whose jack has another piston than the first, on the same gauges.
func (j *jack) inUnitsOf(b *weighedBearing, samples ...jackup.Sample) []jackup.Sample {
	if b == j.bearings[0] {
		return samples
	}
	fromLoad, fromLift := plant.JackGauges(j.bearings[0].config.Jack)
	toLoad, toLift := plant.JackGauges(b.config.Jack)
	out := make([]jackup.Sample, len(samples))
	for i, s := range samples {
		out[i] = jackup.Sample{LoadKN: toLoad.Value(fromLoad.Raw(s.LoadKN)), LiftMM: toLift.Value(fromLift.Raw(s.LiftMM))}
	}
	return out
}

// show adds the jack to a bearing's live state. A run for which no bearing has been named shows at all of them.
func (j *jack) show(b *weighedBearing, live *record.LiveBearing) {
	w, at := &j.kept.Watch, j.at()
	shown := &record.LiveJack{Shared: len(j.bearings) > 1, Phase: record.JackIdle, Here: at == b, Named: at != nil, Zeroed: w.Zero != nil, Unfiled: []record.Time{}}
	live.Jack = shown
	for _, run := range j.kept.Unfiled {
		shown.Unfiled = append(shown.Unfiled, record.Time(run.EndNs))
	}
	if at == b {
		shown.AngleDeg = j.kept.Told.AngleDeg
		b.showCondition(live, j.kept.Told.Condition)
	}
	present, known := w.Present()
	if known {
		present = j.inUnitsOf(b, present)[0]
	}
	switch {
	case w.Spoilt:
		shown.Phase = record.JackSpoilt
	case w.Active && (at == b || at == nil):
		showRun(live, b.in(live.Condition), j.inUnitsOf(b, w.Samples()...))
		if shown.Phase = live.Phase; len(live.Curve) > 0 {
			present = live.Curve[len(live.Curve)-1]
		}
	}
	if w.Silent(j.monitor.uptime) && w.HeardAt > 0 {
		shown.SilentS, live.Progress = new((j.monitor.uptime - w.HeardAt).Seconds()), nil
	} else if known {
		shown.LoadKN, shown.LiftMM = &present.LoadKN, &present.LiftMM
	}
}

// showRun puts a run that has not ended into a bearing's live state.
func showRun(live *record.LiveBearing, b jackup.Bearing, samples []jackup.Sample) {
	live.Phase, live.Curve, live.Progress = record.JackLifting, jackup.Curve(samples), new(jackup.Guide(b, samples))
	if live.Progress.Lowering() {
		live.Phase = record.JackLowering
	}
}
