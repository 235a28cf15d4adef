package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/label"
	"github.com/shaftwatch/shaftwatch/ingest/internal/mat"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// datenumOfUnixEpoch is 1 January 1970 in MATLAB's count of days.
const datenumOfUnixEpoch = 719529

// isDatenum reports whether so many days are a date from 1990 to 2100.
func isDatenum(days float64) bool { return days > 726834 && days < 767011 }

// findTime gives each channel a time vector, or else a stated rate, or else the first column of its matrix.
func (f *matFormat) findTime() error {
	if err := f.findClocks(); err != nil {
		return err
	}
	// A rate that is stated once cannot hold for vectors of different lengths. It is the fastest one's.
	longest := map[string]int64{}
	for _, s := range f.series {
		_, key := f.statedRate(s.Path)
		longest[key] = max(longest[key], s.Length())
	}
	for i := range f.series {
		s, c := &f.series[i], &f.channels[i]
		if rateHz, key := f.statedRate(s.Path); s.clock < 0 && sameRate(float64(s.Length()), float64(longest[key])) {
			c.RateHz = rateHz
		}
		if first := i - int(s.index); s.clock < 0 && c.RateHz == 0 && s.Series() > 1 && f.options.TimeColumn == "" {
			if s.index == 0 && f.risesEvenly(i) || f.series[first].guessed {
				s.clock, s.guessed = first, true
			}
		}
		c.IsTimed, c.OriginNs = c.RateHz > 0 || s.clock >= 0 && s.clock != i, f.statedStart(s.Path)
		if s.clock >= 0 && s.clock != i {
			f.channels[s.clock].IsTime = true
		}
	}
	return nil
}

func (f *matFormat) findClocks() error {
	for i, s := range f.series {
		// In time_rpm, beside a vector rpm, the last word is a name and not a unit.
		if f.paths[timedName(s.Path)] && f.describing(s, "unit", "units") == "" {
			f.channels[i].Unit = ""
		}
	}
	var clocks []int
	switch name := f.options.TimeColumn; {
	case f.options.ignoresTime():
	case name != "":
		clock, err := findTimeColumn(f.channels, name)
		if err != nil {
			return err
		}
		clocks = []int{clock}
	default:
		for i := range f.series {
			if f.looksLikeTime(i) {
				clocks = append(clocks, i)
			}
		}
	}
	for i := range f.series {
		best := 0
		for _, clock := range clocks {
			// Of equally near ones, the last before the signal counts, as in a table.
			if nearness := f.nearness(i, clock); nearness > best || nearness == best && best > 0 && clock < i {
				f.series[i].clock, best = clock, nearness
			}
		}
	}
	return nil
}

// timedName returns the name of the signal whose time a vector such as time_stress or stress_t holds, or "".
func timedName(path string) string {
	scope, name := splitPath(path)
	words := strings.Split(name, "_")
	at := slices.IndexFunc(words, func(word string) bool { return word == "t" || strings.EqualFold(word, "time") })
	if at < 0 || len(words) == 1 {
		return ""
	}
	return scope + strings.Join(slices.Delete(words, at, at+1), "_")
}

// looksLikeTime trusts a name such as "time", so that a fault in it is reported. A letter or two
// may as well be a torque or a stress, and must rise.
func (f *matFormat) looksLikeTime(i int) bool {
	c := f.channels[i]
	u, known := unit.Parse(c.Unit)
	switch name := label.Fold(c.Name); {
	case known && u.Quantity != unit.Time:
		return false
	case f.paths[timedName(f.series[i].Path)], len(name) > 2 && label.IsTime(c.stem), known && (strings.HasPrefix(name, "time") || strings.HasPrefix(name, "zeit")):
		return true
	case label.IsTime(c.stem), name == "tout", numberedTime.MatchString(name):
		values := f.firstValues(i)
		return len(values) > 1 && slices.IsSorted(values) && values[len(values)-1] > values[0]
	}
	return false
}

// nearness says how well a time vector suits a channel. It is 0 if it cannot be the channel's time.
func (f *matFormat) nearness(channel, clock int) int {
	s, t := f.series[channel], f.series[clock]
	scope, _ := splitPath(t.Path)
	owner := timedName(t.Path)
	switch hasOwner := f.paths[owner]; {
	case s.Length() != t.Length():
		return 0
	case channel == clock:
		return math.MaxInt
	case s.Path == t.Path || s.Path == owner:
		return math.MaxInt - 1
	case strings.HasPrefix(s.Path, scope) && !hasOwner:
		return 2 + len(scope)
	case f.options.TimeColumn != "" || !hasOwner && matValuesField.MatchString(t.Path[len(scope):]):
		return 1 // the time is a channel like the others, in a struct of its own
	}
	return 0
}

// firstValues leaves a fault for the stream to report.
func (f *matFormat) firstValues(i int) []float64 {
	cursor, err := f.file.Cursor(f.series[i].Array, f.series[i].index)
	if err != nil {
		return nil
	}
	values := make([]float64, 1000)
	n, _ := cursor.Read(values)
	return values[:n]
}

func (f *matFormat) risesEvenly(i int) bool {
	var stampsNs []int64
	for _, v := range f.firstValues(i) {
		ns, ok := secondsToNs(v)
		if !ok {
			return false
		}
		stampsNs = append(stampsNs, ns)
	}
	return len(stampsNs) > 2 && rateOfStamps(stampsNs) > 0
}

// timeScale turns the values of a time vector into seconds: (value − zero) × unitS.
type timeScale struct{ zero, unitS float64 }

// scaleOf takes the unit of a time vector from the file, from the user, or from the size of a Unix time.
func (f *matFormat) scaleOf(clock int) (timeScale, error) {
	c, values := f.channels[clock], f.firstValues(clock)
	var first, step float64
	if n := len(values); n > 1 {
		first, step = values[0], (values[n-1]-values[0])/float64(n-1)
	}
	unitName := cmp.Or(c.Unit, f.options.TimeUnit)
	switch u, _ := unit.Parse(unitName); {
	case u.SI == 86400 && isDatenum(first):
		return timeScale{datenumOfUnixEpoch, u.SI}, nil
	case u.Quantity == unit.Time:
		return timeScale{unitS: u.SI}, nil
	case unitName != "":
		return timeScale{}, fmt.Errorf("the time %q is in %q: set time_column", c.Name, unitName)
	case isDatenum(first) && step < 1e-3:
		return timeScale{}, fmt.Errorf("the time %q could be seconds or MATLAB's count of days: set time_unit to s or d", c.Name)
	case first > 1e11:
		return timeScale{unitS: math.Pow10(-3 * int((math.Log10(first)-8)/3))}, nil
	case step >= 1 && first < 1e9:
		f.warnf("%s", unitlessTimeDoubt(c.Name, step))
	}
	return timeScale{unitS: 1}, nil
}

func (f *matFormat) group(channel int) int { return channel }

func (f *matFormat) open(req request) (_ pass, err error) {
	i := req.channels[0]
	s := f.series[i]
	p := &matPass{rateHz: f.channels[i].RateHz}
	if p.values, err = f.file.Cursor(s.Array, s.index); err != nil {
		return nil, err
	}
	switch {
	case req.untimed || req.edges || s.clock < 0 || s.guessed && req.rateHz != 0: // what the user says outranks a guess
		return p, nil
	case s.clock == i:
		return nil, fmt.Errorf("%q is the time, not a signal; %s", f.channels[i].Name, listChannels(f.channels))
	case s.guessed:
		f.warnf("%q rises evenly, and was taken for the time: if it is not, set time_column or rate_hz", f.channels[s.clock].Name)
	}
	if p.timeScale, err = f.scaleOf(s.clock); err != nil {
		return nil, err
	}
	p.times, err = f.file.Cursor(f.series[s.clock].Array, f.series[s.clock].index)
	return p, err
}

// matPass reads one series, and its time vector if it has one. The two are of one length.
type matPass struct {
	values, times *mat.Cursor
	timeScale
	numbers []float64
	rateHz  float64
	done    int64
}

func (p *matPass) next(b *batch) error {
	b.Resize(1, channelBatch)
	n, err := p.values.Read(b.Values[0])
	if err != nil {
		return err
	}
	b.Resize(1, n)
	if b.rateHz = p.rateHz; p.rateHz > 0 {
		b.startNs = spanNs(p.done, p.rateHz)
	}
	p.done += int64(n)
	if b.stamped = p.times != nil; !b.stamped {
		return nil
	}
	p.numbers = slices.Grow(p.numbers[:0], n)[:n]
	if _, err := p.times.Read(p.numbers); err != nil {
		return err
	}
	for i, v := range p.numbers {
		var ok bool
		if b.StampsNs[i], ok = stampToNs((v - p.zero) * p.unitS); !ok {
			return fmt.Errorf("the time vector holds %g, which is not a time: check time_unit", v)
		}
	}
	return nil
}

func (p *matPass) close() {}
