package web

import (
	"math"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store/history"
)

var orderParam = param{name: "order", about: "An order whose amplitude each point should carry, such as 6 or 0.5. In JSON, all gives the whole spectrum."}

func trendRoute() route {
	r := get("trend", "A section's trend: in each step, the record with the cycle nearest its limit. As CSV without points, every record.",
		findTrend, shaftParam, sectionParam, fromParam.needed(), toParam.needed(), pointsParam, orderParam, tableFormatParam)
	asJSON := r.serve
	r.files, r.serve = []string{csvType}, func(w http.ResponseWriter, req *request) error {
		if req.text(tableFormatParam) == "csv" {
			return serveTrendCSV(w, req)
		}
		return asJSON(w, req)
	}
	return r
}

// trendPoint is a record.Trend without its cycles. It has its spectrum only on request, because that
// makes a long range ten times the size.
type trendPoint struct {
	Time          record.Time    `json:"time"`
	RPM           float64        `json:"rpm"`
	PeakRPM       *float64       `json:"peak_rpm,omitempty"` // of the cycle with the most stress
	Astern        bool           `json:"astern,omitempty"`
	StressMPa     float64        `json:"stress_mpa"`
	MeanStressMPa *float64       `json:"mean_stress_mpa"`
	Tau1MPa       *float64       `json:"tau1_mpa"`
	Tau2MPa       *float64       `json:"tau2_mpa"`
	TorqueKNm     *float64       `json:"torque_knm"`
	PowerKW       *float64       `json:"power_kw"`
	OrderMPa      *float64       `json:"order_mpa,omitempty"`
	Orders        []record.Order `json:"orders,omitempty"`
	Unresolved    bool           `json:"unresolved,omitempty"`
	Inferred      bool           `json:"inferred,omitempty"`
	// ShareOfTau1 is the stress over τ1, also where τ2 applied.
	ShareOfTau1 *float64   `json:"share_of_tau1"`
	Worst       worstCycle `json:"worst"`
}

// worstCycle is the cycle that came nearest the limit that applied to it, with the limits of its own speed and time.
type worstCycle struct {
	Time         record.Time       `json:"time"`
	RPM          float64           `json:"rpm"`
	StressMPa    float64           `json:"stress_mpa"`
	Tau1MPa      *float64          `json:"tau1_mpa"`
	Tau2MPa      *float64          `json:"tau2_mpa"`
	Limit        torsion.LimitName `json:"limit"`
	LimitMPa     *float64          `json:"limit_mpa"`
	ShareOfLimit *float64          `json:"share_of_limit"`
	Standing     string            `json:"standing"`
	Astern       bool              `json:"astern,omitempty"`
}

func newTrendPoint(t history.Trend, order float64) trendPoint {
	j := t.Worst()
	name, limitMPa := j.Running().Limit()
	p := trendPoint{
		Time: t.Time, RPM: t.RPM, PeakRPM: record.Optional(t.PeakRPM), Astern: t.Astern, StressMPa: t.StressMPa,
		Tau1MPa: t.Tau1MPa, Tau2MPa: t.Tau2MPa, Unresolved: t.Unresolved, Inferred: t.Inferred,
		Worst: worstCycle{
			Time: j.Time(), RPM: j.RPM, StressMPa: j.StressMPa, Tau1MPa: record.Optional(j.Tau1MPa), Tau2MPa: record.Optional(j.Tau2MPa),
			Limit: name, LimitMPa: record.Optional(limitMPa), Standing: j.Standing, Astern: j.Astern,
		},
	}
	if !t.NoMean {
		p.MeanStressMPa, p.TorqueKNm, p.PowerKW = &t.MeanStressMPa, &t.TorqueKNm, &t.PowerKW
	}
	if t.Tau1MPa != nil && *t.Tau1MPa > 0 {
		p.ShareOfTau1 = new(t.StressMPa / *t.Tau1MPa)
	}
	if limitMPa > 0 {
		p.Worst.ShareOfLimit = new(j.Score())
	}
	if i := slices.IndexFunc(t.Orders, func(o record.Order) bool { return o.Order == order }); i >= 0 {
		p.OrderMPa = &t.Orders[i].StressMPa
	}
	return p
}

// sectionTrend has at most one point a step, oldest first. A step with none had no data.
type sectionTrend struct {
	StepS  float64      `json:"step_s"`
	Points []trendPoint `json:"points"`
	// Worst is the worst cycle of the whole range, which the report names too.
	Worst *worstCycle `json:"worst"`
	// Trimmed lists the parts of the range of which only the worst record of each step is left.
	Trimmed []trimmedPart `json:"trimmed"`
	// LimitChanges are those since the start of the range, and BarredRanges those in force at its last point.
	LimitChanges []history.LimitChange `json:"limit_changes"`
	BarredRanges []pastRange           `json:"barred_ranges"`
	// Orders are those that the shaft's spectra have.
	Orders []float64 `json:"orders"`
}

type trimmedPart struct {
	From  record.Time `json:"from"`
	To    record.Time `json:"to"`
	StepS float64     `json:"step_s"`
}

type pastRange struct {
	FromRPM float64 `json:"from_rpm"`
	ToRPM   float64 `json:"to_rpm"`
}

// trendQuery is what a request for a trend names.
type trendQuery struct {
	past     *history.Past
	section  *history.Section
	from, to record.Time
	order    float64 // 0 for none
	spectra  bool
}

func (r *request) trendQuery() (q trendQuery, err error) {
	if text := r.text(orderParam); text == "all" && r.text(tableFormatParam) != "csv" {
		q.spectra = true
	} else if text != "" {
		if q.order, err = strconv.ParseFloat(text, 64); err != nil || !(q.order > 0) {
			return q, refuse(http.StatusBadRequest, "order is %q; write a number such as 6 or 0.5", text)
		}
	}
	if q.from, q.to, err = r.period(); err != nil {
		return q, err
	}
	if q.past, err = history.Open(r.Context(), r.daemon.Store(), r.vessel); err != nil {
		return q, err
	}
	q.section, err = q.past.Section(r.Context(), r.text(shaftParam), r.text(sectionParam), q.from, q.to)
	return q, err
}

func findTrend(r *request) (sectionTrend, error) {
	q, err := r.trendQuery()
	if err != nil {
		return sectionTrend{}, err
	}
	trends, step, err := q.section.Thinned(r.Context(), r.number(pointsParam))
	if err != nil {
		return sectionTrend{}, err
	}
	answer := sectionTrend{
		StepS: step.Seconds(), Points: make([]trendPoint, len(trends)), LimitChanges: q.past.ChangesSince(r.text(shaftParam), q.from),
		Trimmed: []trimmedPart{}, BarredRanges: []pastRange{}, Orders: []float64{},
	}
	end, top := q.to, math.Inf(-1)
	for i, t := range trends {
		if answer.Points[i], end = newTrendPoint(t, q.order), t.Time; t.Score() > top {
			answer.Worst, top = &answer.Points[i].Worst, t.Score()
		}
		if q.spectra {
			answer.Points[i].Orders = t.Orders
		}
	}
	if sh := q.past.ShaftAt(r.text(shaftParam), end); sh != nil && sh.Speed != nil {
		answer.Orders = plant.Orders(sh).Orders
		for _, b := range sh.BarredRanges {
			if b.AppliesIn(q.section.ConditionAt(end)) {
				answer.BarredRanges = append(answer.BarredRanges, pastRange{b.FromRPM, b.ToRPM})
			}
		}
	}
	trimmed, err := q.section.Trimmed(r.Context())
	for _, t := range trimmed {
		answer.Trimmed = append(answer.Trimmed, trimmedPart{t.From, t.To, t.Step.Seconds()})
	}
	return answer, err
}

// serveTrendCSV writes every record that is left, unless the request limits the points. It streams,
// because a month has a million records.
func serveTrendCSV(w http.ResponseWriter, r *request) error {
	q, err := r.trendQuery()
	if err != nil {
		return err
	}
	out, begun := csvout.New(w), false
	begin := func() {
		if !begun {
			attach(w, r.fileName("trend", "csv"), csvType+"; charset=utf-8")
			out.Header("time", "rpm", "peak_rpm", "stress_mpa", "mean_stress_mpa", "tau1_mpa", "tau2_mpa", "torque_knm", "power_kw", "order_mpa",
				"astern", "unresolved", "inferred", "order", "worst_time", "worst_rpm", "worst_stress_mpa", "limit", "limit_mpa", "share_of_limit", "standing", "worst_of_s")
		}
		begun = true
	}
	write := func(t history.Trend) error {
		begin()
		newTrendPoint(t, q.order).writeRow(out, q.order, t.Step)
		return nil
	}
	if r.text(pointsParam) == "" {
		err = q.section.Each(r.Context(), write)
	} else {
		var trends []history.Trend
		trends, _, err = q.section.Thinned(r.Context(), r.number(pointsParam))
		for _, t := range trends {
			_ = write(t) // Flush reports a failure
		}
	}
	if err != nil && !begun {
		return err
	}
	if begin(); err != nil || out.Flush() != nil {
		panic(http.ErrAbortHandler) // The server breaks the connection, so that half a file is not taken for all of it.
	}
	return nil
}

func (p trendPoint) writeRow(w *csvout.Writer, order float64, step time.Duration) {
	w.Raw(p.Time.RFC3339()).
		Float(p.RPM, orBlank(p.PeakRPM), p.StressMPa, orBlank(p.MeanStressMPa), orBlank(p.Tau1MPa), orBlank(p.Tau2MPa), orBlank(p.TorqueKNm), orBlank(p.PowerKW), orBlank(p.OrderMPa)).
		Raw(strconv.FormatBool(p.Astern)).Raw(strconv.FormatBool(p.Unresolved)).Raw(strconv.FormatBool(p.Inferred)).Float(orBlank(record.Optional(order))).
		Raw(p.Worst.Time.RFC3339()).Float(p.Worst.RPM, p.Worst.StressMPa).Text(string(p.Worst.Limit)).
		Float(orBlank(p.Worst.LimitMPa), orBlank(p.Worst.ShareOfLimit)).Text(p.Worst.Standing).Float(orBlank(record.Optional(step.Seconds()))).EndRow()
}
