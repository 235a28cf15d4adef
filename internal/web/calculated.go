package web

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// calculatedStress is what a section's measurement is laid over.
type calculatedStress struct {
	Curves []calculatedCurve `json:"curves"`
	// Missing names each key or table that keeps out a curve which the vessel file asks for.
	Missing []string `json:"missing"`
	// Passage is the last one through the strongest resonance in this condition, or null.
	Passage *record.Resonance `json:"passage"`
	// Differences compare the passage's frequency, and the fitted steady peak of its order, with each curve.
	Differences []response.Comparison `json:"differences"`
}

type calculatedCurve struct {
	Source response.Source       `json:"source"`
	Points []response.CurvePoint `json:"points"`
}

// references keeps each shaft's calculation, which takes up to a second, until the vessel file is loaded again.
type references struct {
	mu      sync.Mutex
	vessel  *config.Vessel
	byShaft map[string]*response.Reference
}

func (all *references) of(v *config.Vessel, sh *config.Shaft) *response.Reference {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.vessel != v {
		all.vessel, all.byShaft = v, map[string]*response.Reference{}
	}
	if all.byShaft[sh.ID] == nil {
		all.byShaft[sh.ID] = response.NewReference(v, sh)
	}
	return all.byShaft[sh.ID]
}

func calculatedRoute() route {
	return get("calculated", "A section's calculated stress over speed, and how the last passage differs from it.",
		new(references).find, shaftParam, sectionParam, conditionParam)
}

func (all *references) find(r *request) (calculatedStress, error) {
	answer := calculatedStress{Curves: []calculatedCurve{}, Missing: []string{}, Differences: []response.Comparison{}}
	shaft, section, err := r.section()
	if err != nil {
		return answer, err
	}
	reference, condition := all.of(r.vessel, shaft), cmp.Or(r.text(conditionParam), config.ConditionNormal)
	if reference == nil {
		return answer, nil
	}
	if reference.Faulty {
		answer.Missing = reference.Missing
	}
	for _, source := range []response.Source{response.Own, response.Maker} {
		if curve, found := reference.Curve(source, section.ID, condition); found {
			answer.Curves = append(answer.Curves, calculatedCurve{source, curve.Points})
		}
	}
	if len(answer.Curves) == 0 {
		return answer, nil
	}
	if answer.Passage, err = lastPassage(r, shaft.ID+"/"+section.ID, condition); answer.Passage != nil {
		p := answer.Passage
		answer.Differences = reference.Compare(response.Resonance{Section: section.ID, Condition: condition, Order: p.Order, RPM: p.RPM, StressMPa: p.SteadyMPa, Alone: true})
	}
	return answer, err
}

// lastPassage returns the newest fit of the strongest recent resonance that was passed in a condition, or nil.
func lastPassage(r *request, subject, condition string) (*record.Resonance, error) {
	// A voyage passes a few resonances, so recentFits reach back several voyages. Two fits within sameShare are of one resonance.
	const recentFits, sameShare = 30, 0.2
	fits, err := store.List[record.Resonance](r.Context(), r.daemon.Store(), store.Query{Kind: record.KindResonance, Subject: subject, Newest: true, Limit: recentFits})
	if len(fits) == 0 {
		return nil, err
	}
	slices.Reverse(fits)
	fits = record.Settled(fits)
	strongest := slices.MaxFunc(fits, func(a, b record.Resonance) int { return cmp.Compare(a.SteadyMPa, b.SteadyMPa) })
	for _, fit := range slices.Backward(fits) {
		if fit.Order != strongest.Order || math.Abs(fit.RPM/strongest.RPM-1) > sameShare {
			continue
		}
		if then, err := conditionAt(r, subject, fit.Time); err != nil {
			return nil, err
		} else if response.SameCondition(then, condition) {
			return &fit, nil
		}
	}
	return nil, nil
}

// conditionAt returns the condition that a section was judged in at a time. It is the normal one where the store does not say.
func conditionAt(r *request, subject string, t record.Time) (string, error) {
	trends, err := store.List[record.Trend](r.Context(), r.daemon.Store(), store.Query{Kind: record.KindTrend, Subject: subject, To: t, Newest: true, Limit: 1})
	if len(trends) == 0 || len(trends[0].Judged) == 0 {
		return config.ConditionNormal, err
	}
	return cmp.Or(trends[0].Judged[len(trends[0].Judged)-1].Condition, config.ConditionNormal), err
}
