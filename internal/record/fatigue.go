package record

// The kinds of fatigue records.
const (
	KindFatigue       Kind = "fatigue"
	KindPassageDamage Kind = "passage_damage"
)

// FatigueDamage is raised when a section's lifetime damage reaches its damage_alarm.
const FatigueDamage AlarmKind = "fatigue_damage"

// TotalsUnclaimed is raised when lifetime totals belong to a section that the vessel file no longer measures.
const TotalsUnclaimed AlarmKind = "totals_unclaimed"

// CurveSource says where an S-N curve comes from.
type CurveSource string

// The sources.
const (
	CurveGiven   CurveSource = "given"   // the section's sn_curve
	CurveSeries  CurveSource = "series"  // the same, with its knee from a staircase series
	CurveDefault CurveSource = "default" // assumed from the class limits
)

// DefaultCurveNote goes with every damage figure that rests on the default curve.
const DefaultCurveNote = "default S-N curve, assumed from the class limits: an indicator, not a class result"

// Basis is what a damage figure rests on. Whatever shows the figure shows Note beside it.
type Basis struct {
	Curve   CurveSource `json:"curve"`              // now in use
	KneeMPa *float64    `json:"knee_mpa,omitempty"` // nil for the default curve, whose knee is τ1
	// Assumed: some or all of the damage was counted on the default curve.
	Assumed bool   `json:"assumed"`
	Note    string `json:"note,omitempty"`
}

func (b Basis) addTo(p Point) Point {
	return p.Text("curve", string(b.Curve)).Optional("knee_mpa", b.KneeMPa).Bool("assumed", b.Assumed).Text("note", b.Note)
}

// Fatigue is a section's lifetime totals; for a recording, the recording's.
type Fatigue struct {
	Time    Time    `json:"time"`
	Shaft   string  `json:"shaft"`
	Section string  `json:"section"`
	Cycles  float64 `json:"cycles"` // ranges still open count as half cycles
	Damage  float64 `json:"damage"` // Miner's sum: 1 is the whole life
	// InitialDamage is the part of Damage that the vessel file brings forward.
	InitialDamage float64 `json:"initial_damage,omitempty"`
	AlarmDamage   float64 `json:"alarm_damage"`
	Basis
	// CountedHours is running time with usable stress, and MissedHours running time without.
	CountedHours float64        `json:"counted_hours"`
	MissedHours  float64        `json:"missed_hours"`
	BarredRanges []RangeFatigue `json:"barred_ranges"`
	// Histogram has the occupied bins in ascending order. Stored records carry it once an hour.
	Histogram []RangeBin `json:"histogram,omitempty"`
}

// RangeFatigue is what one barred range has cost a section.
type RangeFatigue struct {
	FromRPM  float64 `json:"from_rpm"`
	ToRPM    float64 `json:"to_rpm"`
	Hours    float64 `json:"hours"`    // inside the range, passing through or not
	Passages int64   `json:"passages"` // with usable stress from edge to edge
	// DamagePerPassage is their mean, and PassagesRemaining how many more such bring the
	// damage to 1. Both are nil before the first; the latter also where passages do no damage.
	DamagePerPassage  *float64 `json:"damage_per_passage"`
	PassagesRemaining *float64 `json:"passages_remaining"`
}

// RangeBin holds the cycles whose range, twice the amplitude, is from FromMPa to below ToMPa.
type RangeBin struct {
	FromMPa float64 `json:"from_mpa"`
	ToMPa   float64 `json:"to_mpa"`
	Cycles  float64 `json:"cycles"`
	Damage  float64 `json:"damage"`
}

// Head implements Record.
func (f Fatigue) Head() Head { return Head{KindFatigue, f.Shaft + "/" + f.Section, f.Time} }

// Score implements Periodic: the latest totals are kept.
func (f Fatigue) Score() float64 { return f.Time.Seconds() }

// Points implements Record.
func (f Fatigue) Points() []Point {
	start := func(measurement string) Point {
		return NewPoint(measurement, f.Time).Tag("section", f.Section).Tag("shaft", f.Shaft)
	}
	points := []Point{f.addTo(start("fatigue").Float("cycles", f.Cycles).Float("damage", f.Damage).
		Float("counted_hours", f.CountedHours).Float("missed_hours", f.MissedHours))}
	for _, r := range f.BarredRanges {
		points = append(points, start("fatigue_range").Tag("range", OrderName(r.FromRPM)+"-"+OrderName(r.ToRPM)).
			Float("hours", r.Hours).Int("passages", r.Passages).Optional("damage_per_passage", r.DamagePerPassage).
			Optional("passages_remaining", r.PassagesRemaining).Bool("assumed", f.Assumed))
	}
	return points
}

// PassageDamage is what one Passage cost one section.
type PassageDamage struct {
	Time      Time    `json:"time"` // the Passage's
	Shaft     string  `json:"shaft"`
	Section   string  `json:"section"`
	Direction string  `json:"direction"`
	FromRPM   float64 `json:"from_rpm"`
	ToRPM     float64 `json:"to_rpm"`
	Damage    float64 `json:"damage"`
	// PassagesRemaining is how many more like it bring the damage to 1; nil if it did none, or is Incomplete.
	PassagesRemaining *float64 `json:"passages_remaining"`
	// Incomplete: some cycles had no usable stress, so the true damage is higher.
	Incomplete bool `json:"incomplete,omitempty"`
	Basis
}

// Head implements Record.
func (p PassageDamage) Head() Head { return Head{KindPassageDamage, p.Shaft + "/" + p.Section, p.Time} }

// Points implements Record.
func (p PassageDamage) Points() []Point {
	return []Point{p.addTo(NewPoint("passage_damage", p.Time).Tag("direction", p.Direction).Tag("section", p.Section).Tag("shaft", p.Shaft).
		Float("damage", p.Damage).Optional("passages_remaining", p.PassagesRemaining).Bool("incomplete", p.Incomplete))}
}
