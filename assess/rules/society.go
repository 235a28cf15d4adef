package rules

import (
	"fmt"
	"strings"
)

// Society is one society's rule book. Get one from [Societies] or [ByName].
type Society struct {
	name   string
	text   Clause // the society and edition, and the part that holds its shafting rules
	stress func(Section) (Curve, error)

	barredRange  Clause
	keyway       Clause
	propulsion   barredRule
	auxiliary    barredRule // zero if the text has none
	misfireRange Clause     // the clause on ranges with a cylinder misfiring
	misfireFree  bool       // it allows them at any speed

	topOrder int // the highest order that the text names; 0 if it names none

	// Each of these is nil where the text has no such rule.
	diameter       func(Section, Rating) (float64, Clause, error)
	sternBearing   func(SternBearing) (bearingRule, error)
	majorCriticals func(propulsion bool) (from, to float64, c Clause)
	chatterFree    func(propulsion bool) (from, to float64, c Clause)
	alignment      func(Arrangement) (reasons []string, c Clause)
	machinery      *Machinery
}

// Societies lists every rule book.
func Societies() []*Society { return []*Society{iacs(), kr(), nk(), rina()} }

// ByName finds a rule book by its short name: "iacs", "kr", "nk" or "rina".
func ByName(name string) (*Society, error) {
	var names []string
	for _, s := range Societies() {
		if s.name == name {
			return s, nil
		}
		names = append(names, s.name)
	}
	return nil, fmt.Errorf("unknown rules %q: choose one of %s", name, strings.Join(names, ", "))
}

// Name is the short name that [ByName] takes.
func (s *Society) Name() string { return s.name }

// TopOrder is the engine order up to which the text counts vibration, or 0 if it does not say.
func (s *Society) TopOrder() int { return s.topOrder }

// Limits returns the permissible stresses of a section. The error is a
// [*NotCoveredError] if the society's text gives none: use [Approved] then.
func (s *Society) Limits(sec Section) (Curve, error) {
	if err := sec.validate(); err != nil {
		return nil, err
	}
	return s.stress(sec)
}

func noLimitFor(k Kind, c Clause) error {
	return &NotCoveredError{c, fmt.Sprintf("the text has no stress limit for a section of kind %s", k)}
}
