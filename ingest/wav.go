package ingest

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
)

// wavFormat is a RIFF, RIFX or RF64 file of PCM or float samples.
type wavFormat struct {
	*Recording
	order          binary.ByteOrder
	sample         sample.Type
	width          int // channels
	rateHz         float64
	offset, frames int64
	broadcastAt    int64 // where the body of the bext chunk starts, or 0
}

const maxWAVChunks = 1024

func (r *Recording) openWAV() error {
	var riff [12]byte
	if _, err := r.source.ReadAt(riff[:], 0); err != nil || string(riff[8:]) != "WAVE" {
		return errors.New("this RIFF file is not a WAV")
	}
	f := &wavFormat{Recording: r, order: binary.LittleEndian}
	if string(riff[:4]) == "RIFX" {
		f.order = binary.BigEndian
	}
	dataBytes, err := f.readChunks()
	if err != nil {
		return err
	}
	frameBytes := int64(f.sample.Bytes * f.width)
	if f.frames = dataBytes / frameBytes; f.frames == 0 {
		return errors.New("the WAV holds no samples")
	}
	originNs := f.broadcastStart()
	for range f.width {
		r.addChannel("", "", f.rateHz).OriginNs = originNs
	}
	r.format, r.description = f, fmt.Sprintf("WAV, %d-bit integers as fractions of full scale", 8*f.sample.Bytes)
	if f.sample.Kind == sample.Float {
		r.description = fmt.Sprintf("WAV, %d-bit floats", 8*f.sample.Bytes)
	}
	return nil
}

// readChunks finds the format and the data, and returns the data's length.
func (f *wavFormat) readChunks() (dataBytes int64, err error) {
	longBytes := int64(-1)
	at := int64(12)
	for range maxWAVChunks {
		var chunk [48]byte
		n, _ := f.source.ReadAt(chunk[:], at) // a short read is the end of the file
		if n < 8 {
			break
		}
		size := int64(f.order.Uint32(chunk[4:]))
		body := chunk[8:min(int64(n), 8+size)]
		at += 8
		switch id := string(chunk[:4]); {
		case id == "ds64" && len(body) >= 16:
			longBytes = int64(min(f.order.Uint64(body[8:]), math.MaxInt64))
		case id == "bext":
			f.broadcastAt = at
		case id == "fmt ":
			err = f.readFormat(body)
		case id == "data":
			if size == math.MaxUint32 {
				size = longBytes
			}
			f.offset = at
			size, err = f.dataLength(size)
			dataBytes = size
		}
		if err != nil || f.width > 0 && f.offset > 0 {
			return dataBytes, err
		}
		at += size + size%2
	}
	return 0, errors.New("the WAV is damaged: its fmt or data chunk is missing")
}

// broadcastStart returns the time of the first sample by the bext chunk of EBU Tech 3285, or 0.
func (f *wavFormat) broadcastStart() int64 {
	const dateAt = 256 + 32 + 32 // after the description, the originator and its reference
	var fields [10 + 8 + 8]byte  // the date, the time, and the samples since midnight
	if f.broadcastAt == 0 || f.source.readFull(fields[:], f.broadcastAt+dateAt) != nil {
		return 0
	}
	// The standard allows several marks between the numbers.
	fields[4], fields[7], fields[12], fields[15] = '-', '-', ':', ':'
	dayNs, dayForm := stamp.Parse(fields[:10], stamp.YMD)
	clockNs, clockForm := stamp.Parse(fields[10:18], stamp.YMD)
	switch seconds := float64(f.order.Uint64(fields[18:])) / f.rateHz; {
	case dayForm != stamp.Date:
	case seconds > 0 && seconds < 86400:
		return dayNs + int64(math.Round(seconds*1e9))
	case clockForm == stamp.Clock:
		return dayNs + clockNs
	}
	return 0
}

// dataLength weighs the length that the header claims against the file's.
func (f *wavFormat) dataLength(claimed int64) (int64, error) {
	held := f.source.size - f.offset
	switch {
	case claimed <= 0 && held > 0 && !f.chunkAt(f.offset):
		f.warnf("the recorder did not finish the WAV header; the samples were read to the end of the file")
		return held, nil
	case claimed > held:
		if err := checkClaim("the WAV header", claimed, held); err != nil {
			return 0, err
		}
		f.warnf("the file is cut short: it holds %d of %d bytes of samples", held, claimed)
		return held, nil
	case claimed >= 0 && held-claimed > 1<<32-1024:
		return 0, errors.New("the WAV has outgrown the 4 GiB that its header can describe: convert it to RF64")
	case claimed >= 0 && held-claimed > 1024 && !f.chunkAt(f.offset+claimed+claimed%2):
		f.warnf("%d bytes after the samples that the header counts were not read", held-claimed)
	}
	return max(claimed, 0), nil
}

// chunkAt reports whether a chunk's name and a possible length stand there.
func (f *wavFormat) chunkAt(offset int64) bool {
	var chunk [8]byte
	_, err := f.source.ReadAt(chunk[:], offset)
	for _, c := range chunk[:4] {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return err == nil && int64(f.order.Uint32(chunk[4:])) <= f.source.size-offset
}

// checkClaim tells a file that was cut short from a header that cannot be believed.
func checkClaim(what string, claimed, held int64) error {
	if claimed-held >= 1<<30 {
		return fmt.Errorf("%s claims %d bytes, but the file holds only %d: it is damaged", what, claimed, held)
	}
	return nil
}

func (f *wavFormat) readFormat(body []byte) error {
	if len(body) < 16 {
		return errors.New("the WAV is damaged: its fmt chunk is too short")
	}
	const pcm, float, extensible = 1, 3, 0xfffe
	tag, width := f.order.Uint16(body), int(f.order.Uint16(body[2:]))
	frameBytes, bits := int(f.order.Uint16(body[12:])), int(f.order.Uint16(body[14:]))
	if tag == extensible && len(body) >= 28 {
		tag = uint16(f.order.Uint32(body[24:]))
	}
	if width < 1 || width > maxChannels {
		return fmt.Errorf("the WAV has %d channels, and the limit is 1 to %d", width, maxChannels)
	}
	// Samples are aligned to the top of their container, so its size alone sets full scale.
	t := sample.Type{Kind: sample.Signed, Bytes: frameBytes / width, BigEndian: f.order == binary.BigEndian}
	switch {
	case tag != pcm && tag != float:
		return fmt.Errorf("the WAV is compressed (format %#x): export it as PCM or float", tag)
	case frameBytes%width != 0 || bits == 0 || bits > 8*t.Bytes || t.Bytes > 8 || tag == float && (bits != 8*t.Bytes || bits%32 != 0):
		return fmt.Errorf("the WAV is damaged: %d channels of %d bits do not make frames of %d bytes", width, bits, frameBytes)
	case tag == float:
		t.Kind = sample.Float
	case t.Bytes == 1:
		t.Kind = sample.Unsigned
	}
	f.sample, f.width, f.rateHz = t, width, float64(f.order.Uint32(body[4:]))
	return checkRate(f.rateHz)
}

func (f *wavFormat) group(int) int { return 0 }

func (f *wavFormat) open(req request) (pass, error) {
	return &wavPass{wavFormat: f, columns: req.channels}, nil
}

type wavPass struct {
	*wavFormat
	columns []int
	done    int64
	raw     []byte
}

func (p *wavPass) next(b *batch) error {
	n := int(min(p.frames-p.done, int64(batchCells/p.width)))
	if n == 0 {
		return io.EOF
	}
	frameBytes := p.sample.Bytes * p.width
	if p.raw == nil {
		p.raw = make([]byte, n*frameBytes)
	}
	if err := p.source.readFull(p.raw[:n*frameBytes], p.offset+p.done*int64(frameBytes)); err != nil {
		return err
	}
	b.Resize(len(p.columns), n)
	for slot, column := range p.columns {
		values := b.Values[slot]
		p.sample.Decode(values, p.raw[column*p.sample.Bytes:], frameBytes)
		if p.sample.Kind != sample.Float {
			scale, zero := math.Ldexp(1, 1-8*p.sample.Bytes), 0.0
			if p.sample.Kind == sample.Unsigned {
				zero = 1
			}
			for i, v := range values {
				values[i] = v*scale - zero
			}
		}
	}
	b.startNs, b.rateHz = spanNs(p.done, p.rateHz), p.rateHz
	p.done += int64(n)
	return nil
}

func (p *wavPass) close() {}
