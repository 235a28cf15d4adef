package web

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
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

// passage is a stored passage and how it compares with the time that its range now allows.
type passage struct {
	record.Passage
	// Slow says that it took longer than allowed. It is false if the range is not barred in the present condition.
	Slow bool `json:"slow"`
}

func findPassages(r *request) (listing[passage], error) {
	var ranges []record.LiveRange
	for _, shaft := range r.daemon.Live().Shafts {
		if shaft.ID == r.text(shaftParam) {
			ranges = shaft.BarredRanges
		}
	}
	found, err := findListing[passage](r, record.KindPassage, shaftParam)
	for i, p := range found.Records {
		j := slices.IndexFunc(ranges, func(barred record.LiveRange) bool { return barred.FromRPM == p.FromRPM })
		found.Records[i].Slow = j >= 0 && p.DurationS > ranges[j].MaxDwellS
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
	orderParam     = param{name: "order", about: "An order whose amplitude each point should carry, such as 6 or 0.5."}
	encoderParam   = param{name: "encoder", about: "An encoder's id.", required: true}
	bearingParam   = param{name: "bearing", about: "A bearing's id.", required: true}
	componentParam = param{name: "component", about: "A component's or channel's id.", required: true}
	quantityParam  = param{name: "quantity", about: "One of its quantities, as the live route names them.", required: true}
)

func findSpeed(r *request) (thinned[record.Speed], error) {
	return series[record.Speed](record.KindSpeed, shaftParam)(r)
}

// trendPoint is a record.Trend without its spectrum, which would make a long range ten times the size.
type trendPoint struct {
	Time          record.Time `json:"time"`
	RPM           float64     `json:"rpm"`
	PeakRPM       *float64    `json:"peak_rpm,omitempty"` // of the worst cycle
	Astern        bool        `json:"astern,omitempty"`
	StressMPa     float64     `json:"stress_mpa"`
	MeanStressMPa *float64    `json:"mean_stress_mpa"`
	Tau1MPa       *float64    `json:"tau1_mpa"`
	Tau2MPa       *float64    `json:"tau2_mpa"`
	TorqueKNm     *float64    `json:"torque_knm"`
	PowerKW       *float64    `json:"power_kw"`
	OrderMPa      *float64    `json:"order_mpa,omitempty"`
	Unresolved    bool        `json:"unresolved,omitempty"`
	Inferred      bool        `json:"inferred,omitempty"`
	// ShareOfTau1 is the stress over τ1, by which the store chose this window from its step. A stored
	// window does not say whether its speed was barred, so this share is of τ1 in a barred range too.
	ShareOfTau1 *float64 `json:"share_of_tau1"`
}

type sectionTrend thinned[trendPoint]

func findTrend(r *request) (sectionTrend, error) {
	trend, err := storedTrend(r)
	for i, p := range trend.Points {
		if p.Tau1MPa != nil && *p.Tau1MPa > 0 {
			trend.Points[i].ShareOfTau1 = new(p.StressMPa / *p.Tau1MPa)
		}
	}
	return trend, err
}

func storedTrend(r *request) (sectionTrend, error) {
	if r.text(orderParam) == "" {
		found, err := series[trendPoint](record.KindTrend, shaftParam, sectionParam)(r)
		return sectionTrend(found), err
	}
	order, err := strconv.ParseFloat(r.text(orderParam), 64)
	if err != nil || !(order > 0) {
		return sectionTrend{}, refuse(http.StatusBadRequest, "order is %q; write a number such as 6 or 0.5", r.text(orderParam))
	}
	type withSpectrum struct {
		trendPoint
		Orders []record.Order `json:"orders"`
	}
	found, err := series[withSpectrum](record.KindTrend, shaftParam, sectionParam)(r)
	trend := sectionTrend{found.StepS, make([]trendPoint, len(found.Points))}
	for i, p := range found.Points {
		if j := slices.IndexFunc(p.Orders, func(o record.Order) bool { return o.Order == order }); j >= 0 {
			p.OrderMPa = &p.Orders[j].StressMPa
		}
		trend.Points[i] = p.trendPoint
	}
	return trend, err
}
