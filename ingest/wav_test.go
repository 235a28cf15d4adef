package ingest

import (
	"bytes"
	"cmp"
	"math"
	"testing"
)

// wavFile builds a file at 1 kHz.
type wavFile struct {
	magic               string
	tag, channels, bits uint16
	extensible          bool
	before, data, after []byte
	dataSize            *uint32
	longSize            uint64
}

func (w wavFile) bytes() []byte {
	order := little
	if w.magic == "RIFX" {
		order = big
	}
	frame := w.channels * w.bits / 8
	format := pack(order, w.tag, w.channels, uint32(1000), 1000*uint32(frame), frame, w.bits)
	if w.extensible {
		order.PutUint16(format, 0xfffe)
		format = pack(order, format, uint16(22), w.bits, uint32(0), uint32(w.tag), "\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71")
	}
	size := uint32(len(w.data))
	if w.magic == "RF64" {
		size = math.MaxUint32
		w.before = pack(order, "ds64", uint32(28), uint64(0), cmp.Or(w.longSize, uint64(len(w.data))), uint64(0), uint32(0))
	}
	if w.dataSize != nil {
		size = *w.dataSize
	}
	body := pack(order, "WAVE", w.before, "fmt ", uint32(len(format)), format, "data", size, w.data, w.after)
	return pack(order, cmp.Or(w.magic, "RIFF"), uint32(len(body)), body)
}

// Each holds two frames, with 0.5 and -1 in channel 2.
var wavVariants = func() map[string]wavFile {
	int16s := pack(little, []int16{1, 1 << 14, 2, -1 << 15})
	list := pack(little, "LIST", uint32(3), "abc\x00")
	return map[string]wavFile{
		"8 bit":            {tag: 1, bits: 8, data: []byte{1, 192, 2, 0}},
		"16 bit":           {tag: 1, bits: 16, data: int16s},
		"24 bit":           {tag: 1, bits: 24, data: []byte{1, 0, 0, 0, 0, 0x40, 2, 0, 0, 0, 0, 0x80}},
		"32 bit":           {tag: 1, bits: 32, data: pack(little, []int32{1, 1 << 30, 2, -1 << 31})},
		"float32":          {tag: 3, bits: 32, data: pack(little, []float32{7, 0.5, 8, -1})},
		"float64":          {tag: 3, bits: 64, data: pack(little, []float64{7, 0.5, 8, -1})},
		"extensible PCM":   {tag: 1, bits: 16, extensible: true, data: int16s},
		"extensible float": {tag: 3, bits: 32, extensible: true, data: pack(little, []float32{7, 0.5, 8, -1})},
		"big-endian":       {magic: "RIFX", tag: 1, bits: 16, data: pack(big, []int16{1, 1 << 14, 2, -1 << 15})},
		"RF64":             {magic: "RF64", tag: 1, bits: 16, data: int16s, after: list},
		"odd extra chunks": {tag: 1, bits: 16, before: list, data: int16s, after: list},
	}
}()

func TestWAVVariants(t *testing.T) {
	for name, w := range wavVariants {
		t.Run(name, func(t *testing.T) {
			w.channels = 2
			mustLoad(t, w.bytes(), "2").wantValues(t, 0.5, -1).wantEven(t, 0, 1000).wantWarning(t, "")
			mustLoad(t, gzipped(w.bytes()), "2").wantValues(t, 0.5, -1)
		})
	}
}

func TestUnfinishedWAVIsReadWithAWarning(t *testing.T) {
	for size, warning := range map[uint32]string{0: "did not finish", math.MaxUint32: "did not finish", 4000: "cut short"} {
		w := wavFile{tag: 3, channels: 1, bits: 32, data: pack(little, []float32{1, 2, 3}, "\x00"), dataSize: &size}
		mustLoad(t, w.bytes(), "1").wantValues(t, 1, 2, 3).wantWarning(t, warning)
	}
	stale := wavFile{tag: 1, channels: 1, bits: 16, data: bytes.Repeat([]byte{0, 0x40}, 1000), dataSize: new(uint32(2))}
	mustLoad(t, stale.bytes(), "1").wantValues(t, 0.5).wantWarning(t, "1998 bytes after")
}

func TestBadWAVIsRefused(t *testing.T) {
	data := make([]byte, 8)
	for want, w := range map[string]wavFile{
		"claims 3000000000 bytes":    {tag: 1, channels: 1, bits: 16, data: data, dataSize: new(uint32(3e9))},
		"claims 1099511627776 bytes": {magic: "RF64", tag: 1, channels: 1, bits: 16, data: data, longSize: 1 << 40},
		"1025 channels":              {tag: 1, channels: 1025, bits: 16, data: data},
		"0 channels":                 {tag: 1, bits: 16, data: data},
		"compressed":                 {tag: 0x55, channels: 1, bits: 16, data: data},
		"damaged":                    {tag: 3, channels: 1, bits: 16, data: data},
		"no samples":                 {tag: 1, channels: 1, bits: 16},
	} {
		_, err := load(w.bytes(), Options{}, "1", Selection{})
		wantError(t, err, want)
	}
}
