package rules

import (
	"math"
	"strings"
)

// Clause says where a limit comes from.
type Clause struct {
	Society string
	Edition string
	Ref     string
}

// String cites the clause, as in "KR 2016 Pt 5 Ch 4 202.1(1)". The zero Clause gives "".
func (c Clause) String() string {
	return strings.Join(strings.Fields(c.Society+" "+c.Edition+" "+c.Ref), " ")
}

// at cites another clause of the same text.
func (c Clause) at(ref string) Clause {
	c.Ref = ref
	return c
}

// and adds a second source to the citation.
func (c Clause) and(ref string) Clause {
	if ref != "" {
		c.Ref += ", " + ref
	}
	return c
}

// Limit is the permissible torsional vibration stress at one speed.
type Limit struct {
	// Tau1MPa is for continuous running, Tau2MPa for passing through a barred
	// range. Each is 0 where the rule gives none at this speed.
	Tau1MPa, Tau2MPa       float64
	Tau1Clause, Tau2Clause Clause
	// Note is set outside the rule's speed range, and says what is applied instead.
	Note string
}

// Curve gives a section's limits over speed.
type Curve interface {
	// At returns the limits at the speed ratio lambda; astern counts by its
	// magnitude. It does not allocate, and is safe for concurrent use.
	At(lambda float64) Limit
}

// NotCoveredError reports that a society's text has no value for a case, so
// that the value has to come from the society or the maker.
type NotCoveredError struct {
	Clause Clause // the clause that comes nearest
	Reason string
}

func (e *NotCoveredError) Error() string { return e.Reason + " (" + e.Clause.String() + ")" }

// formula is a Curve made of a rule's expressions and its speed ranges.
type formula struct {
	tau1, tau2             func(lambda float64) float64 // tau2 is nil where no transient running is allowed
	tau1Clause, tau2Clause Clause
	overRatedClause        Clause // if set, replaces tau1Clause above λ = 1
	speeds                 speedRange
}

// speedRange is where a rule applies, and where it allows a barred range.
type speedRange struct {
	transient   float64 // τ2 applies below this λ
	atTransient bool    // and at it
	top         float64
	aboveTop    string // the note for speeds above top
}

func (f *formula) At(lambda float64) Limit {
	lambda = exact(math.Abs(lambda))
	l := Limit{Tau1Clause: f.tau1Clause}
	if f.tau2 != nil && (lambda < f.speeds.transient || f.speeds.atTransient && lambda == f.speeds.transient) {
		l.Tau2MPa, l.Tau2Clause = f.tau2(lambda), f.tau2Clause
	}
	if lambda > f.speeds.top || math.IsNaN(lambda) {
		lambda, l.Note = f.speeds.top, f.speeds.aboveTop
	}
	if lambda > 1 && f.overRatedClause != (Clause{}) {
		l.Tau1Clause = f.overRatedClause
	}
	l.Tau1MPa = f.tau1(lambda)
	return l
}

func constant(mpa float64) func(float64) float64 {
	return func(float64) float64 { return mpa }
}

func scaled(factor float64, f func(float64) float64) func(float64) float64 {
	return func(lambda float64) float64 { return factor * f(lambda) }
}

// exact removes the rounding error of a result such as 1.1 × 100, which would move it across a boundary.
func exact(v float64) float64 { return math.Round(v*1e9) / 1e9 }

func ratio(part, whole float64) float64 { return exact(part / whole) }

func positive(v float64) bool { return v > 0 && !math.IsInf(v, 1) }
