package delimited

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/label"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// Kyowa's and Yokogawa's instruments write a keyed header. The first cell of each row says what the
// row holds, and the other cells stand above their channels. The keys are in the form of label.Fold.
var (
	namesKey   = regexp.MustCompile(`^(trace ?name|(ch|channel|signal) ?names?|ch名称?)$`)
	numbersKey = regexp.MustCompile(`^ch ?(no\.?|番号)$`)
	unitsKey   = regexp.MustCompile(`^(v ?unit|units?|単位)$`)
)

func (r row) key() string { return label.Fold(strings.TrimSuffix(string(r.cells[0]), ":")) }

// readKeyedHeader names the columns from a keyed header, and returns the index of the first row of
// data, or len(rows) if there is none. It returns 0 if the header is not of that kind.
func (l *Layout) readKeyedHeader(rows []row) (data int) {
	data = slices.IndexFunc(rows, func(r row) bool { return r.kinds[0] != Text && r.count(Number) > 0 })
	if data < 0 {
		data = len(rows)
	}
	keyed := func(key *regexp.Regexp) (found row) {
		if i := slices.IndexFunc(rows[:data], func(r row) bool { return key.MatchString(r.key()) }); i >= 0 {
			found = rows[i]
		}
		return found
	}
	names, numbers, units := keyed(namesKey), keyed(numbersKey), keyed(unitsKey)
	channels := max(len(names.cells), len(numbers.cells)) - 1
	if channels < 1 || channels >= MaxColumns || units.cells == nil {
		return 0
	}
	// Titles of that kind may also stand above an ordinary row of names.
	if last := rows[data-1]; last.count(Number, Stamp) == 0 && !slices.Contains([]int{names.line, numbers.line, units.line}, last.line) {
		return 0
	}
	// The column under the keys holds the time, is empty, or is left out.
	first := 0
	if !slices.ContainsFunc(rows[data:], func(r row) bool { return r.kinds[0] == Empty || r.kinds[0] != Text && len(r.cells) > channels }) {
		first = 1
	}
	for i := first; i <= channels; i++ {
		var c Column
		if i > 0 {
			c.Alias = Unquote(cellAt(numbers.cells, i))
			c.Label, c.Unit = cmp.Or(Unquote(cellAt(names.cells, i)), c.Alias), unitIn(string(cellAt(units.cells, i)))
		}
		l.Columns = append(l.Columns, c)
	}
	l.FirstIsUnnamed = first == 0
	return data
}

// readKeyedTitles takes units and second names from keyed rows that stand above an ordinary row of
// names. Such a row must have a cell for each column, and the units must include a known one.
func (l *Layout) readKeyedTitles(titles []row) {
	isUnit := func(cell []byte) bool {
		_, known := unit.Parse(string(cell))
		return known
	}
	for _, r := range titles {
		isUnits, isNames := unitsKey.MatchString(r.key()) && slices.ContainsFunc(r.cells, isUnit), namesKey.MatchString(r.key())
		for i := 1; len(r.cells) == len(l.Columns) && i < len(r.cells); i++ {
			if c := &l.Columns[i]; isUnits {
				c.Unit = cmp.Or(c.Unit, unitIn(string(r.cells[i])))
			} else if isNames {
				c.Alias = Unquote(r.cells[i])
			}
		}
	}
}

// placeholder matches what loggers write in the row of units above a time, a row number or a set
// of alarm flags.
var placeholder = regexp.MustCompile(`^(TS|RN|NO\.|Time|Units?|A\d{4,})$`)

// unitIn returns the unit in a cell of the row of units, or "".
func unitIn(cell string) string {
	if cell = label.Unbracket(cell); IsMissing([]byte(cell)) || placeholder.MatchString(cell) {
		return ""
	}
	return cell
}

// isLoggersUnits recognises such a row of units by its start.
func (r row) isLoggersUnits() bool {
	first := string(r.cells[0])
	return first == "TS" || first == "NO." && string(cellAt(r.cells, 1)) == "Time"
}

// readAmplifiers takes names and units from Graphtec's table of amplifier settings, which stands
// among the titles and has a row for each channel. Some models give the units only there.
func (l *Layout) readAmplifiers(titles []row) {
	at := slices.IndexFunc(titles, func(r row) bool {
		return r.key() == "ch" && slices.Contains([]string{"signal name", "信号名"}, label.Fold(string(cellAt(r.cells, 1))))
	})
	if at < 0 {
		return
	}
	unitAt := slices.IndexFunc(titles[at].cells, func(cell []byte) bool { return unitsKey.MatchString(label.Fold(string(cell))) })
	for _, r := range titles[at+1:] {
		if !bytes.HasPrefix(r.cells[0], []byte("CH")) {
			return
		}
		if i := slices.IndexFunc(l.Columns, func(c Column) bool { return c.Label == string(r.cells[0]) }); i >= 0 {
			c := &l.Columns[i]
			if c.Alias = Unquote(cellAt(r.cells, 1)); c.Unit == "" && unitAt > 0 {
				c.Unit = unitIn(string(cellAt(r.cells, unitAt)))
			}
		}
	}
}
