package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/grid"
	"github.com/shaftwatch/shaftwatch/ingest/internal/label"
	"github.com/shaftwatch/shaftwatch/ingest/internal/tdms"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// tdmsFormat times a channel by its waveform properties, or by a time channel in its group.
// The file's clock starts with its earliest waveform.
type tdmsFormat struct {
	*Recording
	file     *tdms.File
	originNs int64
	clocks   []int // each channel's time channel, or -1
}

func (r *Recording) openTDMS() error {
	file, err := tdms.Open(r.source, r.source.size)
	if err != nil {
		return err
	}
	if err := checkChannelCount(len(file.Channels)); err != nil {
		return err
	}
	if file.CutOff {
		r.warnf("the last segment is cut off; what it holds was read")
	}
	f := &tdmsFormat{Recording: r, file: file, originNs: math.MaxInt64}
	for _, c := range file.Channels {
		added := r.addChannel(c.Name, cmp.Or(c.Properties["unit_string"].Text, c.Properties["NI_UnitDescription"].Text), 0)
		added.label, added.IsText = r.decode(c.Group+"/"+c.Name), !c.IsNumber
		if c.Err != nil {
			added.IsText, added.fault = true, c.Err
			r.warnf("channel %q cannot be read: %v", added.Name, c.Err)
		}
		if start := c.Properties["wf_start_time"]; start.IsTime {
			f.originNs = min(f.originNs, start.UnixNs)
		}
	}
	for i := range r.channels {
		if f.originNs != math.MaxInt64 {
			r.channels[i].OriginNs = f.originNs
		}
	}
	r.format, r.description = f, "NI TDMS"
	return f.findClocks()
}

func checkChannelCount(n int) error {
	if n == 0 {
		return errors.New("the file holds no samples")
	}
	if n > maxChannels {
		return fmt.Errorf("the file has more channels than the limit of %d", maxChannels)
	}
	return nil
}

func (f *tdmsFormat) findClocks() error {
	named := -1
	if name := f.options.TimeColumn; name != "" && !f.options.ignoresTime() {
		var err error
		if named, err = findTimeColumn(f.channels, name); err != nil {
			return err
		}
	}
	for i, c := range f.file.Channels {
		clock := named
		if f.options.TimeColumn == "" {
			clock = slices.IndexFunc(f.file.Channels, func(t *tdms.Channel) bool {
				return t.Group == c.Group && (t.IsTimestamp || t.IsNumber && label.IsTime(t.Name))
			})
		}
		// LabVIEW writes an increment of 1 where there is none.
		stepS := c.Number("wf_increment") * f.abscissaS(c)
		if plausibleRate(1/stepS) && named < 0 && (stepS != 1 || clock < 0) {
			clock, f.channels[i].RateHz = -1, grid.RateOf(stepS, 0)
		}
		f.clocks = append(f.clocks, clock)
		f.channels[i].IsTime, f.channels[i].IsTimed = clock == i, clock >= 0 && clock != i || f.channels[i].RateHz > 0
	}
	return nil
}

// abscissaS returns the seconds in one unit of the waveform's x axis, or NaN if that is not time.
func (f *tdmsFormat) abscissaS(c *tdms.Channel) float64 {
	if u, known := unit.Parse(c.Properties["wf_xunit_string"].Text); known && u.Quantity == unit.Time {
		return u.SI
	} else if known || strings.EqualFold(c.Properties["wf_xname"].Text, "frequency") {
		return math.NaN()
	}
	return 1
}

func (f *tdmsFormat) group(channel int) int { return channel }

func (f *tdmsFormat) open(req request) (pass, error) {
	i := req.channels[0]
	c := f.file.Channels[i]
	if !c.IsNumber || c.Err != nil {
		return nil, fmt.Errorf("channel %q does not hold numbers", c.Name)
	}
	p := &tdmsPass{values: f.file.Cursor(c), rateHz: f.channels[i].RateHz}
	p.statedNs = p.values.StartNs
	if offsetNs, ok := secondsToNs(c.Number("wf_start_offset") * f.abscissaS(c)); ok {
		p.startNs = offsetNs
	}
	if c.Properties["wf_start_time"].IsTime {
		p.startNs += p.statedNs - f.originNs
	}
	if clock := f.clocks[i]; clock >= 0 && !req.untimed && !req.edges {
		t := f.file.Channels[clock]
		if t.Err != nil || !t.IsNumber && !t.IsTimestamp {
			return nil, fmt.Errorf("the time channel %q cannot be read", t.Name)
		}
		u, _ := unit.Parse(cmp.Or(f.channels[clock].Unit, f.options.TimeUnit, "s"))
		if p.times = f.file.Cursor(t); t.IsNumber {
			if p.unitS = u.SI; u.Quantity != unit.Time {
				return nil, fmt.Errorf("the time channel %q is in %q: set time_column", t.Name, f.channels[clock].Unit)
			}
		}
	}
	return p, nil
}

type tdmsPass struct {
	values, times *tdms.Cursor
	unitS         float64 // of a time channel of numbers
	numbers       []float64

	rateHz                  float64
	startNs, statedNs, done int64 // done samples have been read since statedNs, which is startNs on the file's clock
}

func (p *tdmsPass) next(b *batch) error {
	b.Resize(1, channelBatch)
	n := 0
	for n < channelBatch {
		if err := p.values.Advance(); errors.Is(err, io.EOF) && n > 0 {
			break
		} else if err != nil {
			return err
		}
		if p.rateHz > 0 && float64(p.values.StartNs-p.statedNs) > (float64(p.done+int64(n))+0.75)*1e9/p.rateHz {
			if n > 0 {
				break
			}
			p.startNs, p.statedNs, p.done = p.startNs+p.values.StartNs-p.statedNs, p.values.StartNs, 0
		}
		got, err := p.values.Numbers(b.Values[0][n:])
		if err != nil {
			return err
		}
		n += got
	}
	b.Resize(1, n)
	if b.rateHz = p.rateHz; p.rateHz > 0 {
		b.startNs = p.startNs + spanNs(p.done, p.rateHz)
	}
	p.done += int64(n)
	if b.stamped = p.times != nil; b.stamped {
		return p.stamp(b.StampsNs)
	}
	return nil
}

func (p *tdmsPass) stamp(stampsNs []int64) (err error) {
	for n := 0; len(stampsNs) > 0 && err == nil; stampsNs = stampsNs[n:] {
		if p.unitS == 0 {
			n, err = p.times.Timestamps(stampsNs)
			continue
		}
		p.numbers = slices.Grow(p.numbers[:0], len(stampsNs))[:len(stampsNs)]
		n, err = p.times.Numbers(p.numbers)
		for i, v := range p.numbers[:n] {
			var ok bool
			if stampsNs[i], ok = stampToNs(v * p.unitS); !ok {
				return fmt.Errorf("the time channel holds %g, which is not a time: check time_unit", v)
			}
		}
	}
	if errors.Is(err, io.EOF) {
		return errors.New("the time channel is shorter than the signal: set time_column to none and give rate_hz")
	}
	return err
}

func (p *tdmsPass) close() {}
