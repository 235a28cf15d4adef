package trial

import (
	"cmp"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/report"
)

// eventTable leaves out the sections that only repeat the events of their source.
func (sh *Shaft) eventTable() report.Table {
	var events []Event
	for _, s := range sh.ownCriticals() {
		events = append(events, s.Events...)
	}
	slices.SortStableFunc(events, func(a, b Event) int { return cmp.Compare(a.Section, b.Section) })
	t := report.Table{Head: []string{"Section", "Event", "Began", "Duration, s", "From, rpm", "To, rpm", "Peak, MPa", "At rpm", "Limit, MPa"}}
	for _, e := range events {
		tone := report.Plain
		if e.LimitMPa != nil && e.PeakStressMPa > *e.LimitMPa {
			tone = report.Bad
		}
		t.Add(tone, sh.section(e.Section).Title(), words(e.Event.Event), e.When(e.Time), report.Fixed(e.DurationS, 1), report.Fixed(e.FromRPM, 1),
			report.Fixed(e.ToRPM, 1), report.Fixed(e.PeakStressMPa, 1), report.Fixed(e.PeakRPM, 1), report.Optional(e.LimitMPa, 1))
	}
	return t
}

func (sh *Shaft) eventBlocks() []report.Block {
	t := sh.eventTable()
	if len(t.Rows) == 0 {
		return nil
	}
	return append(capped(t), note("A transient is held to τ2. At a speed for which the rules give no τ2, the last ratio of τ2 to τ1 goes on. "+
		"That is shaftwatch's own choice. A change of speed is listed only if its stress exceeded τ1."))
}
