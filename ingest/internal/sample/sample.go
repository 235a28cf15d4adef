// Package sample converts packed binary numbers to float64.
package sample

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Kind says how a number's bits are to be read.
type Kind uint8

// The kinds of number.
const (
	Signed Kind = iota
	Unsigned
	Float
)

// Type describes one packed number: an integer of 1 to 8 bytes, or a float of 4 or 8.
type Type struct {
	Kind      Kind
	Bytes     int
	BigEndian bool
}

// Bits returns the number at the start of b, zero-extended.
func (t Type) Bits(b []byte) uint64 {
	var u uint64
	switch t.Bytes {
	case 2:
		u = uint64(binary.LittleEndian.Uint16(b))
	case 4:
		u = uint64(binary.LittleEndian.Uint32(b))
	case 8:
		u = binary.LittleEndian.Uint64(b)
	default:
		for i, c := range b[:t.Bytes] {
			u |= uint64(c) << (8 * i)
		}
	}
	if t.BigEndian {
		return bits.ReverseBytes64(u) >> (64 - 8*t.Bytes)
	}
	return u
}

// At returns the number at the start of b. An infinity is no measurement, and becomes NaN.
func (t Type) At(b []byte) float64 {
	u := t.Bits(b)
	switch {
	case t.Kind == Unsigned:
		return float64(u)
	case t.Kind == Signed:
		spare := 64 - 8*t.Bytes
		return float64(int64(u<<spare) >> spare)
	case t.Bytes == 4:
		return finite(float64(math.Float32frombits(uint32(u))))
	}
	return finite(math.Float64frombits(u))
}

// Decode fills dst with the numbers that start every stride bytes of src.
func (t Type) Decode(dst []float64, src []byte, stride int) {
	switch t {
	case Type{Kind: Float, Bytes: 4}:
		for i, at := 0, 0; i < len(dst); i, at = i+1, at+stride {
			u := binary.LittleEndian.Uint32(src[at : at+4 : at+4])
			if u<<1 == 0xff<<24 {
				u |= 1 << 22 // infinity to NaN
			}
			dst[i] = float64(math.Float32frombits(u))
		}
	case Type{Kind: Signed, Bytes: 2}:
		for i := range dst {
			dst[i] = float64(int16(binary.LittleEndian.Uint16(src[i*stride:])))
		}
	default:
		for i := range dst {
			dst[i] = t.At(src[i*stride:])
		}
	}
}

func finite(v float64) float64 {
	if math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}
