package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
)

// uffPass reads the values of one dataset 58.
type uffPass struct {
	recording *Recording
	uffSet
	channel Channel
	done    int64
	times   []float64

	raw   []byte      // of binary data
	lines *lineReader // of text
	rest  []byte      // of the present line
	ended bool
}

func (p *uffPass) next(b *batch) error {
	n := int(min(p.count-p.done, channelBatch))
	b.Resize(1, n)
	p.times = slices.Grow(p.times[:0], n)[:n]
	read := p.readText
	if p.lines == nil {
		read = p.readBinary
	}
	n, err := read(b.Values[0])
	if err != nil {
		return err
	}
	if n == 0 {
		return p.finish()
	}
	b.Resize(1, n)
	if b.stamped = p.uneven; p.uneven {
		for i, t := range p.times[:n] {
			var ok bool
			if b.StampsNs[i], ok = secondsToNs(t * p.unitS); !ok {
				return fmt.Errorf("%q: %g is not a time", p.channel.Name, t)
			}
		}
	} else {
		b.startNs, b.rateHz = p.startNs+spanNs(p.done, p.channel.RateHz), p.channel.RateHz
	}
	p.done += int64(n)
	return nil
}

// finish weighs what was read against the header's count. Zeros may pad the last line.
func (p *uffPass) finish() error {
	if p.done < p.count {
		p.recording.warnf("%q is cut short: it holds %d of %d values", p.channel.Name, p.done, p.count)
	}
	if p.rest = nil; p.lines != nil {
		if _, err := p.number(); err == nil {
			return p.lines.errorf("%q holds more values than the %d that its header counts", p.channel.Name, p.count)
		}
	}
	return io.EOF
}

func (p *uffPass) readBinary(values []float64) (int, error) {
	stride := p.time.Bytes + p.value.Bytes
	at := p.offset + p.done*int64(stride)
	n := int(min(int64(len(values)), (p.recording.source.size-at)/int64(stride)))
	if n == 0 {
		return 0, nil
	}
	p.raw = slices.Grow(p.raw[:0], n*stride)[:n*stride]
	if err := p.recording.source.readFull(p.raw, at); err != nil {
		return 0, err
	}
	if p.uneven {
		p.time.Decode(p.times[:n], p.raw, stride)
	}
	p.value.Decode(values[:n], p.raw[p.time.Bytes:], stride)
	return n, nil
}

func (p *uffPass) readText(values []float64) (n int, err error) {
	for ; n < len(values); n++ {
		if p.uneven {
			p.times[n], err = p.number()
		}
		if err == nil {
			values[n], err = p.number()
		}
		if errors.Is(err, io.EOF) {
			return n, nil
		} else if err != nil {
			return 0, err
		}
	}
	return n, nil
}

// number returns the dataset's next number, or io.EOF.
func (p *uffPass) number() (float64, error) {
	for p.rest = bytes.TrimSpace(p.rest); len(p.rest) == 0; {
		if p.ended {
			return 0, io.EOF
		}
		line, err := p.lines.next()
		if err != nil {
			return 0, err
		}
		// A last line without its end may stop in the middle of a number.
		if p.ended = isUFFMark(line) || !p.lines.ended; !p.ended {
			p.rest = bytes.TrimSpace(line)
		}
	}
	n, rest, ok := cutFortran(p.rest)
	if v := n.Float(); ok && !math.IsInf(v, 0) {
		p.rest = rest
		return v, nil
	}
	word, rest, _ := bytes.Cut(p.rest, []byte(" "))
	if p.rest = rest; !delimited.IsMissing(word) {
		return 0, p.lines.errorf("%s is not a number", excerpt(word))
	}
	return math.NaN(), nil
}

func (p *uffPass) close() {}
