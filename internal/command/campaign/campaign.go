// Package campaign puts the stored jack-ups of one shaft and one condition side by side, for the page and for the record
// that the surveyor signs. It judges no run again: each load and verdict is the monitor's.
package campaign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// Request says which campaign is meant. Whatever is left out is that of the latest run.
type Request struct {
	Shaft, Condition string
	// From and To pick the latest campaign that has a run between them. 0 leaves that end open.
	From, To record.Time
}

// Result is one campaign in one condition.
type Result struct {
	Shaft     string         `json:"shaft"`
	Condition string         `json:"condition"`
	Verdict   jackup.Verdict `json:"verdict"`
	// Conclusion gives the cause of the verdict, and Advice what the loads say about the offsets.
	Conclusion string              `json:"conclusion"`
	Advice     []string            `json:"advice"`
	Bearings   []Bearing           `json:"bearings"`
	Shims      []record.JackNote   `json:"shims"`
	Details    *record.JackDetails `json:"details"`
	Runs       int                 `json:"runs"`

	vessel   *config.Vessel
	shaft    *config.Shaft
	results  []record.Jackup // in the order of their runs
	discards map[int]record.JackNote
	stage    int // the present one
	remarks  string
}

// Bearing is one bearing of the line.
type Bearing struct {
	ID               string   `json:"id"`
	HasJack          bool     `json:"has_jack"`
	ExpectedLoadKN   *float64 `json:"expected_load_kn"`
	TolerancePercent float64  `json:"tolerance_percent"`
	// Present is the latest result since the last change of offset, and Before is the first that stood before one.
	Present *Load `json:"present"`
	Before  *Load `json:"before"`
	// RaiseMM is the proposed change of offset, and LoadAfterKN the load that it would give.
	RaiseMM     *float64 `json:"raise_mm"`
	LoadAfterKN *float64 `json:"load_after_kn"`
}

// Load is one result. Its figures are nil if they cannot be trusted.
type Load struct {
	Runs             []int          `json:"runs"`
	Verdict          jackup.Verdict `json:"verdict"`
	LoadKN           *float64       `json:"load_kn"`
	UncertaintyKN    *float64       `json:"uncertainty_kn"`
	DeviationPercent *float64       `json:"deviation_percent"`

	result *record.Jackup
}

// ErrNoRuns means that there is nothing to make a record of.
var ErrNoRuns = errors.New("no jack-up is stored for that shaft, condition and time")

// Read gathers a campaign from the store.
func Read(ctx context.Context, v *config.Vessel, s *store.Store, req Request) (*Result, error) {
	results, err := store.List[record.Jackup](ctx, s, store.Query{Kind: record.KindJackup})
	if err != nil {
		return nil, err
	}
	notes, err := store.List[record.JackNote](ctx, s, store.Query{Kind: record.KindJackNote})
	if err != nil {
		return nil, err
	}
	return gather(v, results, notes, req)
}

func gather(v *config.Vessel, results []record.Jackup, notes []record.JackNote, req Request) (*Result, error) {
	inRange := func(r record.Jackup) bool {
		return (req.From == 0 || r.Time >= req.From) && (req.To == 0 || r.Time < req.To)
	}
	for _, r := range slices.Backward(results) {
		if req.Shaft == "" && inRange(r) {
			req.Shaft = r.Shaft
		}
	}
	i := slices.IndexFunc(v.Shafts, func(sh config.Shaft) bool { return sh.ID == req.Shaft })
	if req.Shaft == "" {
		return nil, ErrNoRuns
	} else if i < 0 {
		return nil, fmt.Errorf("the vessel file has no shaft %q", req.Shaft)
	}
	// The first release numbered no campaigns, so only the range tells its runs apart.
	results = slices.DeleteFunc(results, func(r record.Jackup) bool { return r.Shaft != req.Shaft || r.Campaign == 0 && !inRange(r) })
	slices.SortStableFunc(results, func(a, b record.Jackup) int { return a.Number - b.Number })
	notes = slices.DeleteFunc(notes, func(n record.JackNote) bool { return n.Shaft != req.Shaft })

	c := &Result{Shaft: req.Shaft, Advice: []string{}, Shims: []record.JackNote{}, vessel: v, shaft: &v.Shafts[i], discards: map[int]record.JackNote{}}
	number, condition := -1, c.shaft.LoadConditions()[0]
	for _, r := range results {
		if inRange(r) {
			number = r.Campaign
			if slices.Contains(c.shaft.LoadConditions(), r.Condition) {
				condition = r.Condition
			}
		}
	}
	if len(notes) > 0 && req.From == 0 && req.To == 0 { // A campaign may have begun, with no run yet.
		number = max(number, notes[len(notes)-1].Campaign)
	}
	c.Condition = cmp.Or(req.Condition, condition)
	if err := plant.CheckLoadCondition(c.shaft, c.Condition); err != nil {
		return nil, err
	}
	c.take(results, notes, number)
	for i := range c.shaft.Bearings {
		c.addBearing(i)
	}
	c.judge()
	return c, nil
}

// take keeps what belongs to one campaign.
func (c *Result) take(results []record.Jackup, notes []record.JackNote, number int) {
	for _, r := range results {
		if r.Campaign != number {
			continue
		}
		if c.stage = max(c.stage, r.Stage); r.Condition != c.Condition {
			continue
		}
		if c.results = append(c.results, r); !r.Revised {
			c.Runs++
		}
	}
	for _, n := range notes {
		switch {
		case n.Action == record.JackDiscard: // It may have been discarded in a later campaign.
			c.discards[n.Run] = n
		case n.Campaign != number:
		case n.Action == record.JackShim:
			c.Shims, c.stage = append(c.Shims, n), max(c.stage, n.Stage)
		case n.Action == record.JackDetail && n.Condition == c.Condition:
			c.Details, c.remarks = n.Details, cmp.Or(n.Note, c.remarks)
		}
	}
}

func (c *Result) discarded(run int) bool {
	_, found := c.discards[run]
	return found
}

// standing returns a bearing's latest result at one stage that holds no discarded run, or nil.
func (c *Result) standing(bearing string, stage int) *Load {
	for i, r := range slices.Backward(c.results) {
		if r.Bearing != bearing || r.Stage != stage || slices.ContainsFunc(r.Averaged, c.discarded) {
			continue
		}
		load := &Load{Runs: r.Averaged, Verdict: r.Verdict, result: &c.results[i]}
		if r.Trusted() {
			load.LoadKN, load.UncertaintyKN, load.DeviationPercent = r.BearingLoadKN, r.UncertaintyKN, r.DeviationPercent
		}
		return load
	}
	return nil
}

func (c *Result) addBearing(index int) {
	given := &c.shaft.Bearings[index]
	b := Bearing{ID: given.ID, HasJack: given.Jack != nil, TolerancePercent: given.TolerancePercent, Present: c.standing(given.ID, c.stage)}
	for stage := 0; stage < c.stage && (b.Before == nil || b.Before.LoadKN == nil); stage++ {
		b.Before = cmp.Or(c.standing(given.ID, stage), b.Before)
	}
	b.ExpectedLoadKN = record.Optional(plant.StatedLoadKN(c.shaft, index, c.Condition))
	if b.Present != nil {
		b.ExpectedLoadKN, b.TolerancePercent = b.Present.result.ExpectedLoadKN, b.Present.result.TolerancePercent
	}
	c.Bearings = append(c.Bearings, b)
}
