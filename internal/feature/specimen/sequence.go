package specimen

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// maxResults bounds a series, and so the checkpoint, against a rig that sends in a loop.
const maxResults = 500

// Result is a test that came by message or from the page. Its JSON form is a stored format.
type Result struct {
	Message
	Tested record.Time `json:"tested"` // the time of its first version, which gives it its place
	// Former is what the test was known by before it was corrected, oldest first.
	Former []record.SpecimenKey `json:"former,omitempty"`
	// Before is the test in front of which this one was entered.
	Before *record.SpecimenKey `json:"before,omitempty"`
	// Replaced is the result that a message with the same number took the place of, until somebody has looked at it.
	Replaced *Message `json:"replaced,omitempty"`
	Remark   string   `json:"remark,omitempty"` // who changed it on the page, and why
}

// Sequence is the results of a series in test order: those of its file, and those that came later.
type Sequence struct {
	Modified bool
	File     []fatigue.Test
	Results  *[]Result
}

func (m Message) key() record.SpecimenKey {
	return record.SpecimenKey{Specimen: m.Specimen, Stress: m.Stress}
}

// same tells whether two keys are of one test. Only the modified method runs a specimen twice.
func (s Sequence) same(a, b record.SpecimenKey) bool {
	return a.Specimen == b.Specimen && (!s.Modified || a.Stress == b.Stress)
}

// row is a place in the sequence. Its index is that of its Result, or −1 for a test of the file that is unchanged.
type row struct {
	Result
	index int
}

func (s Sequence) find(rows []row, key record.SpecimenKey) int {
	return slices.IndexFunc(rows, func(r row) bool { return s.same(r.key(), key) })
}

// rows lists every test, withdrawn or not. A result takes the place of the file's test that it corrects.
func (s Sequence) rows() []row {
	var rows, later []row
	for _, t := range s.File {
		rows = append(rows, row{Result{Message: Message{Specimen: t.Specimen, Stress: t.Level, Failed: t.Failed}}, -1})
	}
	for i, r := range *s.Results {
		later = append(later, row{r, i})
	}
	claim := func(r row, keys ...record.SpecimenKey) bool {
		for _, key := range keys {
			if i := slices.IndexFunc(rows, func(o row) bool { return o.index < 0 && s.same(o.key(), key) }); i >= 0 {
				rows[i] = r
				return true
			}
		}
		return false
	}
	// Corrected tests come first, since a later test may have taken the name that one of them gave up.
	later = slices.DeleteFunc(later, func(r row) bool { return len(r.Former) > 0 && claim(r, r.key(), r.Former[0]) })
	later = slices.DeleteFunc(later, func(r row) bool { return claim(r, r.key()) })
	for _, r := range later {
		if r.Before == nil {
			rows = append(rows, r)
		}
	}
	for _, r := range later {
		if r.Before != nil {
			place := s.find(rows, *r.Before)
			if place < 0 {
				place = len(rows)
			}
			rows = slices.Insert(rows, place, r)
		}
	}
	return rows
}

// Tests returns the tests that count.
func (s Sequence) Tests() (tests []fatigue.Test) {
	for _, r := range s.rows() {
		if !r.Withdrawn {
			tests = append(tests, fatigue.Test{Specimen: r.Specimen, Level: r.Stress, Failed: r.Failed})
		}
	}
	return tests
}

// Table returns every test as the page lists it, and a warning for each number that came twice.
func (s Sequence) Table() (table []record.SpecimenRow, warnings []string) {
	for _, r := range s.rows() {
		line := record.SpecimenRow{SpecimenKey: r.key(), Failed: r.Failed, Withdrawn: r.Withdrawn, Remark: r.Remark}
		if old := r.Replaced; old != nil {
			line.Replaced = fmt.Sprintf("a %s at %g", outcome(old.Failed), old.Stress)
			warnings = append(warnings, fmt.Sprintf("specimen %s came twice, and a %s at %g has replaced %s; say on the page whether that is a correction or another specimen",
				r.Specimen, outcome(r.Failed), r.Stress, line.Replaced))
		}
		table = append(table, line)
	}
	return table, warnings
}

func outcome(failed bool) string {
	if failed {
		return "failure"
	}
	return "run-out"
}

// change gives a row a new version in the same place.
func (s Sequence) change(r row, to Message, remark string, replaced *Message) {
	if !s.same(r.key(), to.key()) {
		r.Former = append(slices.Clone(r.Former), r.key())
		for i, other := range *s.Results {
			if other.Before != nil && s.same(*other.Before, r.key()) {
				(*s.Results)[i].Before = new(to.key())
			}
		}
	}
	if r.Message, r.Remark, r.Replaced = to, remark, replaced; r.index >= 0 {
		(*s.Results)[r.index] = r.Result
	} else {
		*s.Results = slices.Insert(*s.Results, 0, r.Result) // It has its place from the file, and no time of its own.
	}
}

// add puts a new result behind those that were tested no later.
func (s Sequence) add(r Result) error {
	results := *s.Results
	if len(results) >= maxResults {
		return fmt.Errorf("the series already holds %d results; start another", maxResults)
	}
	place := len(results)
	for place > 0 && results[place-1].Tested > r.Tested {
		place--
	}
	*s.Results = slices.Insert(results, place, r)
	return nil
}

// Take takes a rig's message. One that is sent again changes nothing, and neither does one that is older than a
// correction.
func (s Sequence) Take(d Delivery) error {
	rows := s.rows()
	if slices.ContainsFunc(rows, func(r row) bool {
		return d.Time < r.Time && slices.ContainsFunc(r.Former, func(k record.SpecimenKey) bool { return s.same(k, d.key()) })
	}) {
		return nil
	}
	if d.Withdrawn {
		return s.withdraw(rows, d.Message)
	}
	i := s.find(rows, d.key())
	if d.Corrects != "" {
		wrong := s.find(rows, record.SpecimenKey{Specimen: d.Corrects, Stress: d.Stress})
		if i >= 0 && wrong >= 0 && i != wrong {
			return fmt.Errorf("specimen %s already has a result, so %s cannot take its name", d.Specimen, d.Corrects)
		}
		if i = max(i, wrong); i < 0 {
			return fmt.Errorf("specimen %s has no result to correct", d.Corrects)
		}
	}
	if i < 0 {
		return s.add(Result{Message: d.Message, Tested: d.Time})
	}
	old := rows[i]
	differs := old.key() != d.key() || old.Failed != d.Failed
	switch {
	case d.Time < old.Time:
	case differs && d.Corrects == "" && !old.Withdrawn:
		s.change(old, d.Message, "", cmp.Or(old.Replaced, &old.Message))
	case differs || old.Withdrawn || d.Corrects != "":
		s.change(old, d.Message, "", nil)
	default:
		s.change(old, d.Message, old.Remark, old.Replaced)
	}
	return nil
}

// withdraw takes back the results of a specimen. In the modified method, a stress picks one of them.
func (s Sequence) withdraw(rows []row, m Message) error {
	found := false
	for i, r := range rows {
		if r.Specimen != m.Specimen || m.Stress != 0 && !s.same(r.key(), m.key()) {
			continue
		}
		if found = true; m.Time >= r.Time {
			s.change(s.rows()[i], Message{m.Time, r.Specimen, r.Stress, r.Failed, true}, "", nil)
		}
	}
	switch {
	case found:
		return nil
	case m.Stress == 0:
		return fmt.Errorf("specimen %s has no result to withdraw", m.Specimen)
	}
	return s.add(Result{Message: m, Tested: m.Time}) // It may have overtaken its result.
}

// Edit carries out what was done on the page, at the host's time.
func (s Sequence) Edit(c *record.SpecimenCommand, now record.Time) error {
	rows, remark := s.rows(), c.By
	if c.Note != "" {
		remark += ": " + c.Note
	}
	for _, r := range rows { // The rig's clock may be ahead, and its old messages must not undo this.
		now = max(now, r.Time+1)
	}
	at := -1
	if c.At != nil {
		if at = slices.IndexFunc(rows, func(r row) bool { return r.key() == *c.At }); at < 0 {
			return fmt.Errorf("specimen %s no longer has the result that was shown", c.At.Specimen)
		}
	}
	next := Message{Time: now, Specimen: c.Specimen, Stress: c.Stress, Failed: c.Failed}
	if twin := s.find(rows, next.key()); c.Action != record.SpecimenWithdraw && twin >= 0 && (twin != at || c.Action != record.SpecimenCorrect) {
		return fmt.Errorf("specimen %s already stands in row %d; correct that row, or use another name", c.Specimen, twin+1)
	}
	switch c.Action {
	case record.SpecimenEnter:
		return s.add(Result{Message: next, Tested: now, Before: c.At, Remark: "Entered by " + remark})
	case record.SpecimenCorrect:
		s.change(rows[at], next, "Corrected by "+remark, nil)
	case record.SpecimenWithdraw:
		s.change(rows[at], Message{now, rows[at].Specimen, rows[at].Stress, rows[at].Failed, true}, "Withdrawn by "+remark, nil)
	case record.SpecimenSeparate:
		r := rows[at]
		if r.Replaced == nil {
			return fmt.Errorf("specimen %s has replaced no result", r.Specimen)
		}
		s.change(r, Message{now, r.Specimen, r.Replaced.Stress, r.Replaced.Failed, false}, "Restored by "+remark, nil)
		return s.add(Result{Message: Message{now, c.Specimen, r.Stress, r.Failed, false}, Tested: r.Time, Remark: "Named by " + remark})
	}
	return nil
}
