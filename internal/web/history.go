package web

import (
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/store/history"
)

// listing is stored records, newest first.
type listing[T any] struct {
	Records   []T  `json:"records"`
	Truncated bool `json:"truncated"` // there are older ones in the range
}

// list makes a route for the records of one kind whose subject the parameters spell.
func list[T any](path, what string, kind record.Kind, subject ...param) route {
	find := func(r *request) (listing[T], error) { return findListing[T](r, kind, subject...) }
	return get(path, what+", newest first.", find, slices.Concat(subject, []param{fromParam, toParam, limitParam})...)
}

func findListing[T any](r *request, kind record.Kind, subject ...param) (listing[T], error) {
	q, err := r.storeQuery(kind, subject)
	if err != nil {
		return listing[T]{}, err
	}
	limit := r.number(limitParam)
	q.Limit, q.Newest = limit+1, true
	records, err := store.List[T](r.Context(), r.daemon.Store(), q)
	return listing[T]{records[:min(limit, len(records))], len(records) > limit}, err
}

func findResonances(r *request) (listing[record.Resonance], error) {
	found, err := findListing[record.Resonance](r, record.KindResonance, shaftParam, sectionParam)
	slices.Reverse(found.Records)
	found.Records = record.Settled(found.Records)
	slices.Reverse(found.Records)
	return found, err
}

// passage is a stored passage and how it compares with the time that its range allowed.
type passage struct {
	record.Passage
	// Slow says that it took longer than was allowed at the time.
	Slow bool `json:"slow"`
}

func findPassages(r *request) (listing[passage], error) {
	past, err := history.Open(r.Context(), r.daemon.Store(), r.vessel)
	if err != nil {
		return listing[passage]{}, err
	}
	found, err := findListing[passage](r, record.KindPassage, shaftParam)
	for i, p := range found.Records {
		if sh := past.ShaftAt(p.Shaft, p.Time); sh != nil {
			found.Records[i].Slow = slices.ContainsFunc(sh.BarredRanges, func(b config.BarredRange) bool {
				return b.FromRPM == p.FromRPM && p.DurationS > b.MaxDwell.Seconds()
			})
		}
	}
	return found, err
}

// storeQuery does not ask the vessel file for the subject: history outlives a renamed section.
func (r *request) storeQuery(kind record.Kind, subject []param) (store.Query, error) {
	from, to, err := r.period()
	return store.Query{Kind: kind, Subject: r.subject(subject...), From: from, To: to}, err
}

// thinned is at most one record a step, oldest first. A step with none had no data.
type thinned[T any] struct {
	StepS  float64 `json:"step_s"`
	Points []T     `json:"points"`
}

func series[T any](kind record.Kind, subject ...param) func(*request) (thinned[T], error) {
	return func(r *request) (thinned[T], error) {
		q, err := r.storeQuery(kind, subject)
		if err != nil {
			return thinned[T]{}, err
		}
		q.Limit = r.number(pointsParam)
		points, step, err := store.Series[T](r.Context(), r.daemon.Store(), q)
		return thinned[T]{step.Seconds(), points}, err
	}
}

var (
	encoderParam   = param{name: "encoder", about: "An encoder's id.", required: true}
	bearingParam   = param{name: "bearing", about: "A bearing's id.", required: true}
	componentParam = param{name: "component", about: "A component's or channel's id.", required: true}
	quantityParam  = param{name: "quantity", about: "One of its quantities, as the live route names them.", required: true}
)

func findSpeed(r *request) (thinned[record.Speed], error) {
	return series[record.Speed](record.KindSpeed, shaftParam)(r)
}
