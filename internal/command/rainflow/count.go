// Package rainflow counts the rainflow cycles of one column of a file, and prints them.
package rainflow

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/shaftwatch/shaftwatch/dsp"
	"github.com/shaftwatch/shaftwatch/ingest"
)

// Count is the cycles of a history. They wait in a temporary file, so that memory does not grow
// with the history, and nothing is printed for a file that turns out to be unreadable.
type Count struct {
	Warnings []string

	channel          ingest.Channel
	samples, missing int64
	full, half       int64
	largest          float64
	spool            *os.File
}

// cycle is how a cycle lies in the spool: range, mean and count.
type cycle [3]float64

// File counts a column, or with "" the only one that is not a time. The caller closes the Count.
func File(ctx context.Context, path, column string, opts ingest.Options) (*Count, error) {
	rec, err := ingest.Open(path, opts)
	if err != nil {
		return nil, err
	}
	defer rec.Close()
	index, err := choose(rec, column)
	if err != nil {
		return nil, err
	}
	streams, err := rec.Streams(ingest.Selection{Channel: index, Untimed: true})
	if err != nil {
		return nil, err
	}
	c := &Count{channel: rec.Channels()[index]}
	if c.spool, err = os.CreateTemp("", "shaftwatch-rainflow-*"); err != nil {
		return nil, fmt.Errorf("the cycles need a temporary file: %w", err)
	}
	_ = os.Remove(c.spool.Name()) // where an open file can go, a killed process leaves none behind
	if err = c.read(ctx, streams[0]); err == nil && c.samples == c.missing {
		err = fmt.Errorf("%s: column %q holds no numbers", rec.Name(), c.channel.Name)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	c.Warnings = rec.Warnings()
	if c.missing > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%d of %d samples are missing; the count joins their neighbours, and may be too low", c.missing, c.samples))
	}
	return c, nil
}

func choose(rec *ingest.Recording, column string) (index int, err error) {
	if column != "" {
		return rec.Find(column)
	}
	var names []string
	for i, c := range rec.Channels() {
		if !c.IsTime {
			index, names = i, append(names, fmt.Sprintf("%q", c.Name))
		}
	}
	switch len(names) {
	case 0:
		return 0, fmt.Errorf("%s has only a time column; to count that one, name it with --column", rec.Name())
	case 1:
		return index, nil
	}
	return 0, fmt.Errorf("%s has several columns; name one with --column: %s", rec.Name(), strings.Join(names, ", "))
}

func (c *Count) read(ctx context.Context, stream *ingest.Stream) error {
	var counter dsp.Rainflow
	var closed []dsp.RainflowCycle
	out := bufio.NewWriter(c.spool)
	for ctx.Err() == nil {
		block, err := stream.Next()
		if errors.Is(err, io.EOF) {
			c.keep(out, counter.Residue(nil))
			if math.IsInf(c.largest, 1) {
				return fmt.Errorf("column %q holds values too large to subtract", c.channel.Name)
			}
			return out.Flush()
		} else if err != nil {
			return err
		}
		c.samples += int64(len(block.Values))
		for _, v := range block.Values {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				c.missing++
			}
		}
		closed = counter.Push(closed[:0], block.Values...)
		c.keep(out, closed)
	}
	return ctx.Err()
}

func (c *Count) keep(out *bufio.Writer, cycles []dsp.RainflowCycle) {
	for _, each := range cycles {
		if each.Count == 1 {
			c.full++
		} else {
			c.half++
		}
		c.largest = max(c.largest, each.Range)
		buffer := out.AvailableBuffer()
		for _, v := range (cycle{each.Range, each.Mean, each.Count}) {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v))
		}
		_, _ = out.Write(buffer) // Flush reports the error
	}
}

// each visits the cycles in the order they closed.
func (c *Count) each(visit func(cycle)) error {
	in := bufio.NewReader(io.NewSectionReader(c.spool, 0, math.MaxInt64))
	var next cycle
	for range c.full + c.half {
		if err := binary.Read(in, binary.LittleEndian, next[:]); err != nil {
			return fmt.Errorf("reading the cycles back: %w", err)
		}
		visit(next)
	}
	return nil
}

// Close removes the temporary file.
func (c *Count) Close() {
	_ = c.spool.Close()
	_ = os.Remove(c.spool.Name())
}
