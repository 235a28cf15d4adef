package record

import (
	"encoding/json"
	"slices"
)

// Shelf says how long the store keeps a kind. It is a stored format: a kind that has been
// released stays on its shelf.
type Shelf string

// The shelves, from the first to be trimmed to the last.
const (
	SeriesShelf   Shelf = "series" // comes at intervals, and is rolled up: see Periodic
	QualityShelf  Shelf = "quality"
	CapturesShelf Shelf = "captures"
	EventsShelf   Shelf = "events"
	ArchiveShelf  Shelf = "archive" // is never trimmed
)

// Periodic is a record on the SeriesShelf. Of the records in one step of time, a roll-up keeps the
// one with the highest score.
type Periodic interface {
	Record
	Score() float64
}

// Summarised is a Periodic record that a roll-up keeps in a shorter form, which has the same score.
type Summarised interface {
	Periodic
	Summary() Record
}

// ReportUse says how a report over stored time reads a kind.
type ReportUse uint8

// The uses.
const (
	NotReported ReportUse = iota + 1
	// Collected records are handed to the report one by one, as the monitor hands them to analyze.
	Collected
	// Queried records need more than the report's time range, such as the last one before it.
	Queried
)

// NoRoute is the Route of a kind whose history only the export command gives.
const NoRoute = "-"

// KindInfo is all that the store, the HTTP API and the reports need to know of a kind.
type KindInfo struct {
	Kind   Kind
	Shelf  Shelf
	Route  string // gives its history, under /api/v1/
	Report ReportUse
	// Decode reads a record of the kind from its JSON.
	Decode func(body []byte) (Record, error)
}

// kinds is the one table of the kinds of record. Tests check that every record type has a line
// here, that its route exists, and that the report takes what it is handed.
var kinds = []KindInfo{
	kind[Alarm](EventsShelf, "alarms/history", Queried),
	kind[Angular](SeriesShelf, "angular", Collected),
	kind[Calibration](ArchiveShelf, "calibrations", NotReported),
	kind[Capture](CapturesShelf, "captures", NotReported),
	kind[Condition](EventsShelf, NoRoute, Queried),
	kind[Event](EventsShelf, "events", Collected),
	kind[Fatigue](SeriesShelf, "fatigue", Queried),
	kind[Health](SeriesShelf, NoRoute, NotReported),
	kind[Jackup](ArchiveShelf, "jackups", NotReported),
	kind[JackNote](ArchiveShelf, NoRoute, NotReported),
	kind[Passage](EventsShelf, "passages", Collected),
	kind[PassageDamage](EventsShelf, "fatigue/passages", Collected),
	kind[Quality](QualityShelf, "quality", Collected),
	kind[Reading](SeriesShelf, "reading", Collected),
	kind[Resonance](ArchiveShelf, "resonances", Collected),
	kind[Settings](ArchiveShelf, "settings", NotReported),
	kind[Speed](SeriesShelf, "speed", Queried),
	kind[Staircase](ArchiveShelf, NoRoute, NotReported),
	kind[Standstill](EventsShelf, "standstills", NotReported),
	kind[Trend](SeriesShelf, "trend", Queried),
	kind[Unjudged](QualityShelf, NoRoute, Queried),
}

func kind[T Record](shelf Shelf, route string, report ReportUse) KindInfo {
	var zero T
	return KindInfo{zero.Head().Kind, shelf, route, report, func(body []byte) (Record, error) {
		var r T
		err := json.Unmarshal(body, &r)
		return r, err
	}}
}

// Kinds returns the table of kinds, in the order of their names.
func Kinds() []KindInfo { return slices.Clone(kinds) }

// Info returns a kind's line of the table, and whether it has one.
func (k Kind) Info() (KindInfo, bool) {
	i := slices.IndexFunc(kinds, func(info KindInfo) bool { return info.Kind == k })
	if i < 0 {
		return KindInfo{}, false
	}
	return kinds[i], true
}
